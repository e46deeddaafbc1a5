# degnet beside other solvers: `make benchmark`, with DEGNET_BENCHMARKS naming the folder of public instances.
# Every run has a process of its own, one thread and 30 s, and every answer is verified. The flow model runs on the
# pairs and where no other peer has a model. Known values are published ones; `upper` marks one that may be beaten.
name: benchmark
title: degnet beside other solvers
description: >-
  Public instances by Volgenant, Krishnamoorthy, Ernst and Sharaiha; Andrade, Lucena and Maculan; Reinelt (TSPLIB);
  Koch, Martin and Voss (SteinLib); Ghalami and Grosu; and Ljubić and others (Cologne).
folder: $DEGNET_BENCHMARKS
time_limit: 30
isolate: true

experiments:
  - group: dcmst
    title: Degree-bounded spanning trees
    problems: [spanning-tree]
    methods:
      - exact
      - heuristic
      - &steinerpy {name: SteinerPy, function: "degnet.peers.steinerpy:solve", requires: [steinerpy, highspy], may_fail: true}
      - &cpsat {name: CP-SAT, function: "degnet.peers.cpsat:solve", requires: [ortools], may_fail: true}
    instances:
      - {file: dcmst-ernst/crd100, options: {format: points, max_degree: 2}, known: 7063, known_kind: upper}
      - {file: dcmst-ernst/crd102, options: {format: points, max_degree: 2}, known: 7582, known_kind: upper}
      - {file: dcmst-ernst/crd700, options: {format: points, max_degree: 2}, known: 6308, known_kind: upper}
      - {file: dcmst-ernst/sym700, options: {format: triangle, max_degree: 2}, known: 2012}
      - {file: dcmst-ernst/str1000, options: {format: triangle, max_degree: 2}, known: 5000, known_kind: upper}
      - {file: dcmst-ernst/shrd1000, options: {format: triangle, max_degree: 2}, known: 48141, known_kind: upper}
      - {file: dcmst-ernst/rand200, options: {format: triangle, max_degree: 2}, known: 1020, known_kind: upper}

  - group: dcmst
    problems: [spanning-tree]
    methods: [exact, heuristic, *steinerpy]
    instances:
      - {file: dcmst-ernst/crd100, options: {format: points, max_degree: 3}, known: 6196}
      - {file: dcmst-ernst/sym702, options: {format: triangle, max_degree: 3}, known: 1296}
      - {file: dcmst-ernst/str1008, options: {format: triangle, max_degree: 3}, known: 11952}
      - {file: dcmst-ernst/str1500, options: {format: triangle, max_degree: 4}, known: 13266}
      - {file: dcmst-ernst/shrd300, options: {format: triangle, max_degree: 3}, known: 2592}
      - {file: dcmst-ernst/shrd1000, options: {format: triangle, max_degree: 4}, known: 23649, known_kind: upper}
      - {file: dcmst-ernst/shrd1500, options: {format: triangle, max_degree: 3}, known: 72678, known_kind: upper}
      - {file: dcmst-ernst/rand200, options: {format: triangle, max_degree: 3}, known: 699}

  - group: dcmst
    problems: [spanning-tree]
    methods:
      - exact
      - heuristic
      - &flow {name: SCIP flow, function: "degnet.peers.flow:solve", requires: [pyscipopt], may_fail: true}
    instances:
      - {file: dcmst-andinst/tb1ct100_1.txt, options: {format: andinst}, known: 3790}
      - {file: dcmst-andinst/tb1ct200_1.txt, options: {format: andinst}, known: 5316}
      - {file: dcmst-andinst/tb1ct300_1.txt, options: {format: andinst}, known: 6477, known_kind: upper}
      - {file: dcmst-andinst/tb8ch100_0.txt, options: {format: andinst}, known: 4346, known_kind: upper}
      - {file: dcmst-andinst/tb1ct400_1.txt, options: {format: andinst}, known: 7414}

  - group: ring
    title: Two-connected networks
    problems: [two-connected]
    methods: [exact, heuristic, *cpsat]
    instances:
      - {file: tsplib/tsp/berlin52.tsp, options: {max_degree: 2}, known: 7542}
      - {file: tsplib/tsp/eil76.tsp, options: {max_degree: 2}, known: 538}
      - {file: tsplib/tsp/kroA100.tsp, options: {max_degree: 2}, known: 21282}
      - {file: tsplib/tsp/ch150.tsp, options: {max_degree: 2}, known: 6528}
      - {file: tsplib/tsp/rat195.tsp, options: {max_degree: 2}, known: 2323}
      - {file: tsplib/tsp/a280.tsp, options: {max_degree: 2}, known: 2579}

  - group: ring
    problems: [two-connected]
    methods: [exact, heuristic, *flow]
    instances:
      - {file: tsplib/tsp/berlin52.tsp, options: {max_degree: 3}, known: 7542, known_kind: upper}
      - {file: tsplib/tsp/eil76.tsp, options: {max_degree: 3}, known: 538, known_kind: upper}
      - {file: tsplib/tsp/kroA100.tsp, options: {max_degree: 3}, known: 21282, known_kind: upper}
      - {file: tsplib/tsp/ch150.tsp, options: {max_degree: 3}, known: 6528, known_kind: upper}
      - {file: tsplib/tsp/rat195.tsp, options: {max_degree: 3}, known: 2323, known_kind: upper}
      - {file: tsplib/tsp/a280.tsp, options: {max_degree: 3}, known: 2579, known_kind: upper}

  - group: steiner
    title: Steiner trees
    problems: [steiner-tree]
    methods:
      - exact
      - heuristic
      - *steinerpy
      - &networkx {name: networkx, function: "degnet.peers.networkx:solve", requires: [networkx], may_fail: true}
    instances:
      - {file: steinlib/B/b18.stp, known: 218}
      - {file: steinlib/C/c05.stp, known: 1579}
      - {file: steinlib/C/c12.stp, known: 46}
      - {file: steinlib/C/c18.stp, known: 113}
      - {file: steinlib/D/d03.stp, known: 1565}
      - {file: steinlib/D/d10.stp, known: 2110}
      - {file: steinlib/D/d17.stp, known: 23}
      - {file: steinlib/E/e05.stp, known: 8128}
      - {file: steinlib/I080/i080-301.stp, known: 5519}
      - {file: steinlib/LIN/lin10.stp, known: 4132}
      - {file: steinlib/LIN/lin15.stp, known: 7145}
      - {file: steinlib/ES250FST/es250fst01.stp, known: 116609813}

  - group: group
    title: Group and terminal Steiner trees
    problems: [group-steiner]
    methods: [exact, heuristic, *steinerpy]
    instances:
      - {file: steinlib/WRP3/wrp3-11.stp, options: {terminals_as_groups: true}, known: 361}
      - {file: steinlib/WRP3/wrp3-15.stp, options: {terminals_as_groups: true}, known: 422}
      - {file: steinlib/WRP3/wrp3-21.stp, options: {terminals_as_groups: true}, known: 522}
      - {file: steinlib/WRP3/wrp3-25.stp, options: {terminals_as_groups: true}, known: 540}
      - {file: steinlib/WRP3/wrp3-31.stp, options: {terminals_as_groups: true}, known: 635}
      - {file: steinlib/WRP3/wrp3-41.stp, options: {terminals_as_groups: true}, known: 466}
      - {file: steinlib/WRP4/wrp4-11.stp, options: {terminals_as_groups: true}, known: 179}
      - {file: steinlib/WRP4/wrp4-15.stp, options: {terminals_as_groups: true}, known: 405}
      - {file: steinlib/WRP4/wrp4-21.stp, options: {terminals_as_groups: true}, known: 3283}
      - {file: steinlib/WRP4/wrp4-31.stp, options: {terminals_as_groups: true}, known: 526}

  - group: group
    problems: [terminal-steiner]
    methods: [exact, heuristic, *steinerpy]
    instances:
      - {file: steinlib/WRP3/wrp3-13.stp, options: {leaves: all}, known: 1300497}
      - {file: steinlib/WRP3/wrp3-23.stp, options: {leaves: all}, known: 2300245}
      - {file: steinlib/WRP4/wrp4-17.stp, options: {leaves: all}, known: 1700525}
      - {file: steinlib/WRP4/wrp4-27.stp, options: {leaves: all}, known: 2700441}

  - group: pairs
    title: Steiner forests and prize-collecting trees
    problems: [survivable]
    methods: [exact, heuristic, *steinerpy, *flow]
    instances:
      - {file: steiner-forest/I080/i080-305.stp, known: 5643, known_kind: upper}
      - {file: steiner-forest/I160/i160-232.stp, known: 6451, known_kind: upper}
      - {file: steiner-forest/I320/i320-011.stp, known: 1854, known_kind: upper}
      - {file: steiner-forest/I320/i320-031.stp, known: 2577, known_kind: upper}

  - group: pairs
    problems: [prize-collecting]
    methods: [exact, heuristic, *steinerpy, *flow]
    instances:
      - {file: pcst/cologne1/i101M1.stp, known: 109271.503}
      - {file: pcst/cologne1/i101M2.stp, known: 315925.31}
      - {file: pcst/cologne1/i102M2.stp, known: 352538.819}
