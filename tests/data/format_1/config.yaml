# Stored with format version 1, like everything in this folder. Never regenerate or edit it.
format_version: 1
expression: expression.tsv
samples: samples.tsv
gene_sets: sets.gmt
out: out
knorm: {enabled: false}
scca: {subsamples: 12, stages: [[0.6, 0.8]]}
multistart: {rounds: 24}
significance: {null_tables: 2}
clustering:
  ward: {clusters: 2, size_below: 10}
figures: {dpi: 40}
