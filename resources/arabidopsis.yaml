# The `arabidopsis` target. These are AtGenExpress shoots under cold and heat (Kilian et al. 2007).
# They stand in for the paper's oxidative-stress arrays, which belong to the same series.
expression: results/derived/cold_heat_expression.tsv
samples: results/derived/cold_heat_samples.tsv
annotation: results/derived/symbols.tsv
gene_sets: results/downloads/ath_go.tsv.bz2
ontology: results/downloads/go.obo.bz2
description: >-
  These cold and heat arrays (AtGenExpress, Kilian et al. 2007) stand in for the oxidative-stress
  arrays of Wang et al. 2015. They are not the paper's data, and stress is confounded with time of day.
methods: [scca, multistart]
input: {orientation: genes_in_rows, scale: log, decimal: point}
filter: {preset: paper}
