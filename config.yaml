# Every setting of sccanet, with its default. Put only what you change in a file of your own:
#     sccanet run --config mine.yaml --out DIR      or      snakemake --cores all --configfile mine.yaml
format_version: 1

# Genes × samples (counts, TPM, intensities or logs), or single cells. A list of tables is analysed
# as one, with a sheet for each. With none, a simulated example runs.
expression: null
# The samples' names, with their conditions or traits. With none, names and data must show them.
samples: null
# For symbols, descriptions and GO terms: human, mouse, or another of resources/organisms.tsv.
# Its files are downloaded once. With none, nothing is downloaded.
organism: null
go_release: "2026-08-05"  # a date under release.geneontology.org, from 2026-06-19 on
# A table, GTF or GFF3 that gives the rows' genes or symbols. Needed for probes and transcripts.
annotation: null
# A file or a list of files, which add to the organism's: GMT, GAF, or any table of genes and terms.
gene_sets: null
ontology: null  # an OBO file for the GO terms of your own files; with none, the organism's
transcription_factors: null  # a file with one on each line; with none, those of GO:0003700
# A sentence or two about the data, shown with the findings.
description: null
# With none: results/analysis, or results/example for the example.
out: null

# scca is the paper's method and finds a few groups; multistart is ours and finds hundreds.
# For comparison: scca.sbm, pearson.hc, pearson.sbm, module.dynamic, module.hybrid.
methods: [scca, multistart]
seed: 1

input:
  orientation: auto  # or genes_in_rows, genes_in_columns
  scale: auto  # or counts, linear, log; `sccanet check` shows what auto decides
  # as_written; missing (a 0 was not measured); or blank (a blank or NA stands for 0)
  zeros: auto
  normalise: auto  # false for a table of chosen genes; true for logs that were never normalised
  decimal: auto  # or point, comma
  encoding: auto  # for files that are not Unicode: a code page such as cp1252, cp1251 or gbk
  id_column: null  # the expression table's column of ids; with none, it is found
  sample_column: null  # the sheet's column that names the table's samples; with none, it is found
  symbol_column: null  # the annotation's, by header or number; with none, it is found
  term_column: null  # of a table under gene_sets; with none, its GO terms or classes are found
  sheet_in_order: false  # true: the sheet's rows follow the table's samples, whatever their names
  condition: []  # columns of the sheet in which replicates agree; with none, they are found
  subject: null  # the sheet's column that names individuals who gave several samples; or `no`
  infer_design: true  # false: only a `condition` column, or the two settings above, group samples
  worksheet: null  # of an xlsx file that has several
  layer: null  # of an h5ad file; with none, X, or for single cells the raw counts
  exclude_samples: []
  keep_failed: false  # a library under 1% of the median depth is left out unless this is true
  batch: []  # columns of the sample sheet to regress out, as categories
  covariates: []  # the same, but as numbers where they hold numbers

compare:
  by: null  # a column of groups, in each of which genes are scaled; with none, the data sets

cells:
  enabled: auto  # true or false: whether the observations are single cells
  sample_column: null  # names each cell's sample, or `no`; with none, it is found
  type_column: null  # names each cell's type, or `no`; with none, it is found
  subset: []  # the cell types to analyse; with none, all
  pool: []  # columns by which to sum the counts, for the bulk analysis
  most_searched: 20000  # of more cells, a stratified sample is searched, and all are scored

filter:
  # The most variable genes to keep, or null for all. With auto, multistart takes all expressed
  # genes up to 30,000, and the other methods take 5,000.
  max_genes: auto
  # `paper` sets the four thresholds below to 0.1, 10, 2 and 7, which suits log2 arrays.
  preset: default
  min_variance: null  # of the condition means
  max_variance: null
  max_replicate_gap: null  # between replicates of any one condition
  min_level: null  # in every sample

# Removes the dependence between conditions, for scca and the comparison methods. With
# scca.observations: all_samples, a partial whitening of the samples takes its place.
knorm:
  enabled: true
  draws: 200

scca:
  # all_samples gives steady groups on real data. one_replicate is the paper's exact procedure:
  # Knorm, one replicate of each condition in a subsample, and Ward's clustering.
  observations: all_samples
  subsamples: 300  # B. More seldom help (docs/benchmarks.md); finished subsamples are reused.
  partitions: 3  # for each subsample. Many more blur one module into another.
  fraction: 0.7  # of the genes in a subsample; 0.5 to 0.8 all work
  hubs: 4  # a fit starts at one of this many strongest hubs. More raise recall and cost precision.
  # Each stage searches all pairs (λ1, λ2) of its values, then removes the genes that it found.
  # With `relative`, values are multiples of the λ at which half of the fits are empty.
  grid: relative  # or absolute, where n − 1 is the score of one perfectly correlated gene
  stages:
    - [0.9, 1.0, 1.1]
    - [0.6, 0.7, 0.8]
    - [0.3, 0.4, 0.5]
  select: 5  # grid points of lowest entropy that vote
  # The cut that decides which genes later stages leave out. Unlike clustering.ward, it reruns fits.
  removal: {clusters: 5, size_below: 30}
  # `disjoint` does not subsample: it finds the dominant group on the middle grid, and repeats.
  search: staged
  disjoint_groups: 5
  prior_genes: null  # a file of known pathway genes, one on each line
  prior_penalty: 0.7  # their share of the usual λ

multistart:
  rounds: 128  # partitions. Multiples of 128 balance best; finished rounds are reused.

significance:
  # Shuffled tables behind the q-values. Each costs as much as the data; 0 gives no q-values.
  null_tables: auto  # 6,000 / genes, more below 20 conditions, and from 1 to 10
  level: 0.1  # modules up to this q-value are called significant, and are expanded

# Nothing from here to `grain` reruns a fit.
clustering:
  min_size: 3
  ward: {clusters: 5, size_below: 30}  # a stage of scca seeks this many groups below this size
  sbm: {blocks: 2, level: 0.5, conditional: false}  # an edge is a weight of `level` or more
  multistart_cut: 0.22  # lower gives larger and looser modules

traits:
  adjust: []  # columns of the sheet that every test is adjusted for. No module changes.
  reference: {}  # such as {treatment: mock}; with none, the level named like a control, or the first
  survival: {time: null, event: null}  # two columns, for Cox's model

expansion:
  fdr: 0.1  # for each module
  seed_genes: null  # a file of your own genes to grow, one on each line

enrichment:
  exclude_evidence: [RCA, IEP, HEP, ND]  # the first three come from expression, which is circular
  min_size: 3  # of a gene set, among the analysed genes
  max_size: 500

# A second data set in which to test the modules.
preservation:
  expression: null
  samples: null
  permutations: 1000

figures:
  formats: [png]  # png is always written; add pdf or svg
  dpi: 150
  heatmap_genes: 300

# How the fits are cut into jobs. It never changes the modules. A job costs a second to start.
grain:
  subsamples_per_job: 300
  lambdas_per_job: 9
  rounds_per_job: 128
  cell_jobs: 1  # that share the scoring of single cells

# A folder that stands in for the network. It holds the files under their published names.
mirror: null

paper:
  preset: full  # or quick, which checks the plumbing on two data sets a cell
