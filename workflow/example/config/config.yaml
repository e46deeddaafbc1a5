# yaml-language-server: $schema=../workflow/schemas/config.schema.yaml
# `degnet run` turns this file into results/example/: Parquet tables and report.html.
# Change anything and run it again: only the runs that the change affects are solved.
name: example
title: Spanning trees with two or three ports at each site

instances:
  - data/*.csv                # your own files, in any format that `degnet solve` reads
  - topohub:sndlib/germany50  # a real backbone
  - generator: hubs           # `degnet generate --help` lists the families
    params: {n: 20, seed: 0}

options:                      # the flags of `degnet solve`; a list is swept
  max_degree: [2, 3]

problems: [spanning-tree]

methods:
  - exact
  - heuristic
  - approx
  - my_algorithms:greedy_tree # your own algorithm, in config/my_algorithms.py
  - rounding: my_algorithms:singh_lau   # your own rounding of the LP that approx rounds
    guarantee: {cost_factor: 1, degree_factor: 1, degree_offset: 1}   # cost ≤ LP, degree ≤ b + 1

seeds: [0]
time_limit: 30                # seconds for each run
