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

# One job for each stage's whole grid and 100 subsamples: minutes, at 20,000 genes.
config:
  - "grain={subsamples_per_job: 100, lambdas_per_job: 9, rounds_per_job: 160}"
set-threads:
  fit_scca: 1
  fit_multistart: 4
