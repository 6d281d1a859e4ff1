# snakemake --profile profiles/slurm
# Needs snakemake-executor-plugin-slurm, and a working directory and a tomztab that the nodes see too.
executor: slurm
jobs: 100
latency-wait: 60
keep-going: true

default-resources:
  mem_mb: 1000
  runtime: 30
  # slurm_partition: your_partition
  # slurm_account: your_account

set-resources:
  convert:
    mem_mb: 8000
  validate:
    mem_mb: 8000
  migrate_chunk:
    mem_mb: 4000
    runtime: 120
