# sccanet run --config mine.yaml --out DIR -- --profile slurm
executor: slurm

# What a site changes: its partition and account, and how many jobs you may queue.
# default-resources:
#   slurm_partition: short
#   slurm_account: my-lab
jobs: 100

latency-wait: 60  # seconds for a shared file system to show a new file
retries: 2  # memory and runtime double each time
local-cores: 2

# The grain of config.yaml: a job fits a stage's whole grid on 100 subsamples. For the paper's
# procedure on hundreds of conditions, lower subsamples_per_job to about 10.
set-scatter:
  - subsamples_per_job=100
  - lambdas_per_job=9
  - rounds_per_job=128
set-threads:
  fit_scca: 1
  build_model: 4
  fit_multistart: 4
