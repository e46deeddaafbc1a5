# The claims of Khandekar, Kortsarz and Nutov, "On some network design problems with degree constraints", regenerated
# by `make paper`. Every case is also solved exactly, so that ratios are to the optimum as well as to the LP.
name: paper
title: On some network design problems with degree constraints
description: The claims of Khandekar, Kortsarz and Nutov's paper, measured by degnet.
paper: true
methods: [exact, heuristic, approx]
time_limit: 20

experiments:
  - group: theorem-1.1
    title: "Theorem 1.1: two-connected networks"
    description: Cost at most 4 times the LP with degrees at most 5b + 3, from a Singh–Lau tree of degrees at most b + 1.
    instances:
      - {file: [topohub:sndlib/nobel-eu, topohub:sndlib/geant], options: {complete: true}}
      - {generator: hubs, params: {n: [14, 24], seed: [0, 1]}}
      - {generator: geometric, params: {n: 40, seed: [0, 1]}}
    options: {max_degree: [2, 3]}
    problems: [two-connected, spanning-tree]

  - group: theorem-1.2
    title: "Theorem 1.2: k-arborescences"
    description: The degree of the greedy submodular cover, against its proved bound and the least degree Δ*.
    instances:
      - {generator: overlay, params: {n: [25, 50, 100, 200, 400, 800, 1600, 3200], feeds: [1.5, 3], seed: 0}}
    problems: [k-arborescence]
    methods: [exact, heuristic, approx]

  - group: section-6
    title: "Section 6: undirected k-trees"
    description: Iterative merging beside Theorem 1.2, and Fürer and Raghavachari's tree where k is all the terminals.
    problems: [k-tree]
    instances:
      - {generator: hubs, params: {n: [40, 160, 640], degree: 2, seed: [0, 1]}}
      - {generator: random, params: {n: 150, degree: 3, root: first, seed: [0, 1]}}
      - {generator: gap, params: {delta: [9, 25]}, name: full-tree}
    methods: [exact, heuristic, iterative-merging, submodular-cover]

  - group: all-terminals
    title: Trees on all terminals
    problems: [k-tree]
    instances:
      - {generator: hubs, name: hubs, params: {n: [60, 240], degree: 2, terminals: 40, k: 40, seed: [0, 1]}}
      - {file: topohub:sndlib/brain, options: {k: 161}}
      - {file: topohub:sndlib/ta2, options: {k: 65}}
      - {file: topohub:sndlib/zib54, options: {k: 54}}
    methods: [exact, furer-raghavachari]

  - group: integrality-gap
    title: The integrality gap of LP (1)
    description: On the complete Δ-ary tree of height 2 with k = Δ, the LP gives 1 and the optimum is ⌈√Δ⌉.
    instances:
      - {generator: gap, params: {delta: [2, 4, 5, 9, 10, 16, 17, 25, 26, 36, 37]}}
    methods: [natural-lp]

  - group: proposition-1.3
    title: "Proposition 1.3: set cover"
    description: >-
      The smallest cover, found directly, and the least degree in the proposition's graph. They are equal wherever the
      cover is larger than every set.
    instances:
      - {generator: set-cover, name: cover, params: {elements: [12, 24, 36], sets: 20, set_size: [3, 5], seed: [0, 1]}}
    problems: [group-steiner]
    methods:
      - exact
      - {method: exact, reduction: cover-to-arborescence}
      - {method: exact, reduction: cover-to-tree}

  - group: base-algorithms
    title: The base algorithms of Theorem 1.4
    description: Louis–Vishnoi and Lau–Singh, on networks whose cheap links all lead to a few hubs.
    instances:
      - {generator: hubs, name: hubs18, params: {n: 18, pairs: 8, requirement: 2, max_degree: [2, 3], seed: [0, 1, 2]}}
    problems: [survivable]
    methods: [exact, heuristic, approx, lau-singh-network]

  - group: forests
    title: Steiner forests and trees
    instances:
      - {generator: hubs, name: hubs22, params: {n: 22, pairs: 6, terminals: 10, max_degree: [2, 3], seed: [0, 1, 2]}}
    problems: [survivable, steiner-tree]
    methods: [exact, heuristic, lau-singh-forest]

  - group: theorem-1.4
    title: "Theorem 1.4: prize-collecting"
    description: A pair is served if the LP leaves at most μ of it unmet. A larger μ trades penalty for cost and degree.
    instances:
      - {file: topohub:sndlib/polska, options: {demands: 10, requirement: 2, penalty_scale: 1.5, max_degree: 2}}
      - {file: topohub:sndlib/nobel-eu, options: {demands: 10, requirement: 2, penalty_scale: 25, max_degree: 2}}
      - generator: hubs
        name: hubs14
        params:
          n: 14
          pairs: 8
          requirement: 2
          max_degree: 2
          penalty: [additive, capped, coverage]
          penalty_scale: 3
          seed: [0, 1]
      - generator: random
        name: random18
        params: {n: 18, degree: 4, pairs: 10, requirement: 3, max_degree: 3, penalty_scale: 0.7, seed: [0, 1]}
    problems: [prize-collecting]
    methods:
      - exact
      - heuristic
      - approx
      - {method: approx, params: {mu: [0.1, 0.2, 0.5, 0.7, 0.9]}}

  - group: theorem-1.5-i
    title: "Theorem 1.5 (i): terminal Steiner trees as group Steiner trees"
    instances:
      - {file: [topohub:sndlib/germany50, topohub:sndlib/cost266], demands: {seed: [0, 1], terminals: 8, leaves: 3}}
      - {generator: random, params: {n: 40, terminals: [2, 6, 12], seed: [0, 1]}}
    problems: [terminal-steiner]
    methods: [exact, heuristic, approx, {method: exact, reduction: terminal-to-group}]

  - group: theorem-1.5-ii
    title: "Theorem 1.5 (ii): group Steiner trees as terminal Steiner trees"
    instances:
      - {file: [topohub:sndlib/germany50, topohub:sndlib/cost266], demands: {seed: [0, 1], groups: 8}}
      - {generator: random, params: {n: 40, groups: [2, 6, 12], seed: [0, 1]}}
    problems: [group-steiner]
    methods: [exact, heuristic, approx, {method: exact, reduction: group-to-terminal}]
