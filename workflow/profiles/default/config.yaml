# Snakemake finds this profile beside the Snakefile. The command line overrides it.
keep-going: true
rerun-incomplete: true
scheduler: greedy
# A rule only waits for the process that it starts, so it needs no second Snakemake around it.
force-use-threads: true
# A study takes a lock of its own, which cannot go stale.
nolock: true
