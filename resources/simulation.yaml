# The paper's settings for its simulation study (section 3.1.3). The rest are sccanet's defaults.
methods: [scca]
scca:
  observations: one_replicate
  grid: absolute
  stages: [[9, 12, 15, 18, 21, 24, 27]]
  select: 10
significance: {null_tables: 0}  # the paper has no q-values; multistart's trials switch them on
clustering:
  ward: {clusters: 2, size_below: 25}
