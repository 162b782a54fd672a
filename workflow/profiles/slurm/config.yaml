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

# A job fits a stage's whole grid on 100 subsamples: a minute at 20,000 genes × 20 conditions.
# With hundreds of conditions, lower subsamples_per_job to about 10.
config:
  - "grain={subsamples_per_job: 100, lambdas_per_job: 9, rounds_per_job: 160}"
set-threads:
  fit_scca: 1
  fit_multistart: 4
