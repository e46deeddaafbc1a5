# Snakemake finds this profile beside the Snakefile. The command line overrides it.
cores: all
keep-going: true
rerun-incomplete: true
show-failed-logs: true
scheduler: greedy
# A study takes a lock of its own, which cannot go stale.
nolock: true
