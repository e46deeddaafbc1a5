# The study that `make run` runs. docs/studies.md describes every key.
name: default
title: Degree-bounded designs on real backbones
description: >-
  All ten problems by the three methods, on SNDlib backbones and on generated networks, with what a port limit costs,
  what one more port saves, the LPs with their roundings, and a reduction between two of the problems.
methods: [exact, heuristic, approx]
time_limit: 15
savings: true

experiments:
  - group: rules
    title: Fewer hops, and more routes
    description: Any two sites may be linked, at their great-circle distance, and every site has four ports.
    instances:
      - {file: topohub:sndlib/cost266, problem: spanning-tree, options: {root: Frankfurt, max_hops: 3}}
      - {file: topohub:sndlib/nobel-eu, problem: k-connected, options: {requirement: 3}}
    options: {complete: true, max_degree: 4}
    methods: [exact, heuristic]

  - group: trees
    title: Trees with two ports at each site
    description: Any two sites may be linked. The limits bind so hard that the LP buys links in part.
    instances: [topohub:sndlib/germany50, topohub:sndlib/geant, topohub:sndlib/janos-us]
    options: {complete: true, max_degree: 2}
    problems: spanning-tree

  - group: rings
    title: Surviving the loss of any site, or of any link
    description: Any two sites may be linked, and every site has three ports.
    instances:
      - {file: [topohub:sndlib/germany50, topohub:sndlib/janos-us], problem: two-connected}
      - {file: topohub:sndlib/nobel-eu, problem: k-connected, options: {disjoint: links}}
    options: {complete: true, max_degree: 3}

  - group: traffic
    title: Serving the largest demands
    description: The backbones' own links, with pairs and penalties from their traffic matrices.
    instances:
      - {file: topohub:sndlib/nobel-eu, options: {penalty_scale: 30}}
      - {file: topohub:sndlib/polska, options: {penalty_scale: 1.5}}
    options: {max_degree: 3, demands: 8, requirement: 2}
    problems: [survivable, prize-collecting]
    methods: [exact, heuristic, approx, {method: approx, params: {mu: 0.6}}]

  - group: steiner
    title: Steiner trees
    description: The backbones' own links, with terminals, leaves and groups drawn at random.
    instances:
      - file: topohub:sndlib/germany50
        demands: {seed: 1, terminals: 8, leaves: 3, groups: 6}
    options: {max_degree: 3}
    problems: [steiner-tree, terminal-steiner, group-steiner]
    methods:
      - exact
      - heuristic
      - approx
      - {method: exact, reduction: terminal-to-group}
      - {method: heuristic, reduction: terminal-to-group}

  - group: low-degree
    title: Reaching k terminals with few links at any node
    instances:
      - {generator: overlay, params: {n: 60, seed: 1}, problem: k-arborescence}
      - {generator: hubs, params: {n: 40, seed: 1}, problem: [k-arborescence, k-tree]}

  - group: port-limit
    title: What a port limit costs
    description: Links to a few hubs are cheap, so every port that the hubs lack has a price.
    instances:
      - {generator: hubs, params: {n: 24, seed: 1}}
    options: {max_degree: [2, 3, 4, 8]}
    problems: spanning-tree
