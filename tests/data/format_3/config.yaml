# The results here were stored with format version 3. Never regenerate or edit them.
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
