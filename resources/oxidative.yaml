# The paper's own arrays: AtGenExpress shoots under oxidative stress and their controls,
# 13 conditions × 2 replicates (Kilian et al. 2007). THIS CONFIG HAS NOT RUN ON THE REAL FILE,
# only on a small made-up one of its shape. docs/paper.md says where the real one is listed.
#     snakemake --cores all --configfile resources/oxidative.yaml
expression: AtGE_Abiostress_gcRMA.txt.zip
# Rules download or derive the rest. Reading the probe map needs the `oxidative` extra.
samples: results/derived/oxidative_samples.tsv
annotation: results/derived/ath1_probes.tsv
gene_sets: results/downloads/ath_go.tsv.bz2
ontology: results/downloads/go.obo.bz2
out: results/oxidative
scca: {observations: one_replicate}
filter: {preset: paper}
