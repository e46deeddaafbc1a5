# Cases that published solvers have proved or tried: `make benchmark STUDY=records`, with DEGNET_BENCHMARKS naming
# the folder of public instances. Known values are published ones; `upper` marks one that may be beaten.
name: records
title: Steiner trees and tours with published results
description: >-
  Public instances from SteinLib (Koch, Martin and Voss), PACE 2018, the Vienna networks of Leitner and others, the
  11th DIMACS challenge, and Reinelt's TSPLIB.
folder: $DEGNET_BENCHMARKS
time_limit: 30
isolate: true

experiments:
  - group: steiner
    title: Steiner trees
    problems: [steiner-tree]
    methods:
      - exact
      - heuristic
      - &pcst {name: pcst_fast, function: "degnet.peers.pcst:solve", requires: [pcst_fast], may_fail: true}
    instances:
      - {file: records/steinlib-E/e10.stp.gz, known: 5600}
      - {file: records/steinlib-E/e17.stp.gz, known: 25}
      - {file: records/steinlib-LIN/lin22.stp.gz, known: 10519}
      - {file: records/steinlib-LIN/lin26.stp.gz, known: 21757}
      - {file: records/steinlib-MSM/msm4312.stp.gz, known: 2016}
      - {file: records/steinlib-ALUE/alue5901.stp.gz, known: 3912}
      - {file: records/steinlib-ALUE/alue5345.stp.gz, known: 3507}
      - {file: records/steinlib-I640/i640-135.stp.gz, known: 7696}
      - {file: records/steinlib-I640/i640-105.stp.gz, known: 9623}
      - {file: records/steinlib-PUC/cc3-5p.stp.gz, known: 3661}
      - {file: records/vienna-geo/G201.stp.gz, known: 3484028}
      - {file: records/vienna-geo/G301.stp.gz, known: 4797441}
      - {file: records/pace2018-track1/instance170.gr.gz, known: 2700502}
      - {file: records/pace2018-track1/instance002.gr.gz, known: 111}
      - {file: records/pace2018-track1/instance003.gr.gz, known: 73}
      - {file: records/pace2018-track1/instance019.gr.gz, known: 2465}
      - {file: records/pace2018-track2/instance173.gr.gz, known: 45852}
      - {file: records/pace2018-track2/instance149.gr.gz, known: 5301351}
      - {file: records/pace2018-track2/instance194.gr.gz, known: 3800656}
      - {file: records/pace2018-track2/instance190.gr.gz, known: 3900450}
      - {file: records/pace2018-track3/instance109.gr.gz, known: 105173465}
      - {file: records/pace2018-track3/instance123.gr.gz, known: 146515460}
      - {file: records/pace2018-track3/instance135.gr.gz, known: 247527679}
      - {file: records/pace2018-track3/instance027.gr.gz, known: 6400931}

  - group: group
    title: Group Steiner trees
    problems: [group-steiner]
    methods: [exact, heuristic]
    instances:
      - {file: records/steinlib-WRP3/wrp3-69.stp.gz, options: {terminals_as_groups: true}, known: 841}
      - {file: records/steinlib-WRP3/wrp3-45.stp.gz, options: {terminals_as_groups: true}, known: 860}
      - {file: records/steinlib-WRP3/wrp3-34.stp.gz, options: {terminals_as_groups: true}, known: 646}
      - {file: records/steinlib-WRP3/wrp3-52.stp.gz, options: {terminals_as_groups: true}, known: 825}
      - {file: records/steinlib-WRP3/wrp3-91.stp.gz, options: {terminals_as_groups: true}, known: 866}
      - {file: records/steinlib-WRP4/wrp4-55.stp.gz, options: {terminals_as_groups: true}, known: 1952}
      - {file: records/steinlib-WRP4/wrp4-51.stp.gz, options: {terminals_as_groups: true}, known: 1616}
      - {file: records/steinlib-WRP4/wrp4-67.stp.gz, options: {terminals_as_groups: true}, known: 2800}

  - group: prize
    title: Prize-collecting trees
    problems: [steiner-tree]
    methods: [exact, heuristic, *pcst]
    instances:
      - {file: records/pcst-CRR/D12-B.stp.gz, known: 42}
      - {file: records/pcst-CRR/D03-B.stp.gz, known: 1509}
      - {file: records/pcst-i640/i640-114.stp.gz, known: 5630}
      - {file: records/pcst-i640/i640-145.stp.gz, known: 4907}
      - {file: records/pcst-random/a2000RandGraph.2.stp.gz, known: 1483.836804}
      - {file: records/pcst-random/a10000RandGraph.1.5.stp.gz, known: 6775.549913}
      - {file: records/pcst-hand/handsd07.stp.gz, known: 11.80412}
      - {file: records/pcst-hand/handsi02.stp.gz, known: 125.429411}
      - {file: records/pcst-H/hc7u.stp.gz, known: 72}
      - {file: records/pcst-ACTMOD/metabol_expr_mice_2.stp.gz, known: 16250.235191}

  - group: prize
    problems: [prize-collecting]
    methods: [exact, heuristic, *pcst]
    instances:
      - {file: records/rpcst-cologne/i202M4.stp.gz, known: 430034.263833}

  - group: open
    title: Hard Steiner trees
    problems: [steiner-tree]
    methods: [exact, heuristic, *pcst]
    instances:
      - {file: records/steinlib-PUC/cc10-2p.stp.gz, known: 35227, known_kind: upper}
      - {file: records/steinlib-PUC/cc11-2u.stp.gz, known: 612, known_kind: upper}
      - {file: records/steinlib-PUC/cc7-3p.stp.gz, known: 56799, known_kind: upper}
      - {file: records/pace2018-track3/instance199.gr.gz, known: 18214}
      - {file: records/pace2018-track3/instance181.gr.gz, known: 19938744}
      - {file: records/pace2018-track3/instance087.gr.gz, known: 112564}

  - group: tour
    title: Tours
    problems: [two-connected]
    methods:
      - exact
      - heuristic
      - {name: LKH, function: "degnet.peers.lkh:solve", requires: [elkai], may_fail: true}
    instances:
      - {file: records/tsplib/pr264.tsp.gz, options: {max_degree: 2}, known: 49135}
      - {file: records/tsplib/pr299.tsp.gz, options: {max_degree: 2}, known: 48191}
      - {file: records/tsplib/ts225.tsp.gz, options: {max_degree: 2}, known: 126643}
      - {file: records/tsplib/pcb442.tsp.gz, options: {max_degree: 2}, known: 50778}
      - {file: records/tsplib/fl417.tsp.gz, options: {max_degree: 2}, known: 11861}
      - {file: records/tsplib/rl1304.tsp.gz, options: {max_degree: 2}, known: 252948}
      - {file: records/tsplib-hcp/alb2000.hcp.gz, options: {max_degree: 2, cost: unit}, known: 2000}
      - {file: records/tsplib-hcp/alb3000e.hcp.gz, options: {max_degree: 2, cost: unit}, known: 3000}
