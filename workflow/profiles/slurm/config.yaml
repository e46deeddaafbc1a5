# degnet run --profile profiles/slurm
#
# Each job asks for memory and time by the size of its instances and their time limits. Every retry doubles the memory.
executor: slurm
jobs: 100
retries: 2
latency-wait: 60
local-cores: 1
# Without this the executor wraps each command in double quotes, inside which a shell would expand a $ in a path.
slurm-pass-command-as-script: true

# default-resources:
#   slurm_account: my-project
#   slurm_partition: short
