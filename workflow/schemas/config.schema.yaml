# Made from degnet/study/config/model.py by `make schema`.
$schema: https://json-schema.org/draft/2020-12/schema
$defs:
  Experiment:
    additionalProperties: false
    description: Every combination of some instances, problems, methods, seeds and time limits.
    properties:
      title:
        anyOf:
        - type: [string, number]
        - {type: 'null'}
        description: A heading for the report.
      description:
        anyOf:
        - type: [string, number]
        - {type: 'null'}
        description: Text for the report.
      folder:
        anyOf:
        - type: [string, number]
        - {type: 'null'}
        description: Where relative paths start. It may use $VARIABLE.
      options:
        additionalProperties: {$ref: '#/$defs/JsonValue'}
        description: Options of degnet.read. A list is swept.
        type: object
      problems:
        anyOf:
        - items:
            enum: [spanning-tree, two-connected, k-connected, survivable, prize-collecting, steiner-tree, terminal-steiner,
              group-steiner, k-arborescence, k-tree]
            type: [string, number]
          type: array
        - enum: [spanning-tree, two-connected, k-connected, survivable, prize-collecting, steiner-tree, terminal-steiner,
            group-steiner, k-arborescence, k-tree]
          type: [string, number]
        - {type: 'null'}
        description: By default, each instance's own.
      methods:
        anyOf:
        - items: {$ref: '#/$defs/MethodEntry'}
          type: array
        - {$ref: '#/$defs/MethodEntry'}
        description: By default, exact.
      seeds:
        anyOf:
        - items: {exclusiveMaximum: 9223372036854775808, minimum: 0, type: integer}
          type: array
        - {exclusiveMaximum: 9223372036854775808, minimum: 0, type: integer}
        - additionalProperties: false
          description: Every value from one end to the other, both included.
          properties:
            from: {type: number}
            to: {type: number}
            step: {type: number}
          required: [from, to]
          type: object
        description: The solvers' seeds. By default, 0.
      time_limit:
        anyOf:
        - items:
            anyOf:
            - {exclusiveMinimum: 0, type: number}
            - {type: 'null'}
          type: array
        - anyOf:
          - {exclusiveMinimum: 0, type: number}
          - {type: 'null'}
        - additionalProperties: false
          description: Every value from one end to the other, both included.
          properties:
            from: {type: number}
            to: {type: number}
            step: {type: number}
          required: [from, to]
          type: object
        description: Seconds for each run, or null. By default, 60.
      isolate: {description: 'A fresh process for each run, with the limit enforced from outside.', type: boolean}
      savings: {description: Also find what one more port saves at each site., type: boolean}
      plots:
        description: More figures for the report.
        items: {$ref: '#/$defs/Plot'}
        type: array
      group:
        anyOf:
        - type: [string, number]
        - {type: 'null'}
        description: The group column, and a part of the report.
      instances:
        anyOf:
        - items: {$ref: '#/$defs/InstanceEntry'}
          type: array
        - {$ref: '#/$defs/InstanceEntry'}
    required: [instances]
    title: Experiment
    type: object
  Guarantee:
    additionalProperties: false
    description: What a rounding promises. b is a node's limit.
    properties:
      cost_factor:
        anyOf:
        - {minimum: 0, type: number}
        - {type: 'null'}
        description: The objective is at most this times the LP's value.
      degree_factor:
        anyOf:
        - {minimum: 0, type: number}
        - {type: 'null'}
        description: A degree is at most this times b, plus the offset. By default, 1.
      degree_offset:
        anyOf:
        - {minimum: 0, type: number}
        - {type: 'null'}
        description: By default, 0. With neither this nor the factor, degrees are free.
    title: Guarantee
    type: object
  InstanceEntry:
    additionalProperties: false
    description: A file, a glob or a topology; a generator; or a table of cases.
    properties:
      file:
        anyOf:
        - items:
            type: [string, number]
          type: array
        - type: [string, number]
        - {type: 'null'}
        description: 'Files, globs, folders or topohub: names.'
      generator:
        anyOf:
        - type: [string, number]
        - {type: 'null'}
        description: A family of `degnet generate`, or module:function.
      cases:
        anyOf:
        - type: [string, number]
        - {type: 'null'}
        description: A CSV table of cases.
      params:
        additionalProperties: {$ref: '#/$defs/JsonValue'}
        description: The generator's parameters. A list is swept.
        type: object
      suites:
        anyOf:
        - items:
            type: [string, number]
          type: array
        - type: [string, number]
        - {type: 'null'}
        description: The suites of the table to take.
      name:
        anyOf:
        - type: [string, number]
        - {type: 'null'}
        description: The instance column.
      options:
        additionalProperties: {$ref: '#/$defs/JsonValue'}
        description: Options of degnet.read, on top of the experiment's.
        type: object
      demands:
        anyOf:
        - additionalProperties: {$ref: '#/$defs/JsonValue'}
          type: object
        - {type: 'null'}
        description: Terminals, groups or pairs to draw on the graph.
      problem:
        anyOf:
        - items:
            enum: [spanning-tree, two-connected, k-connected, survivable, prize-collecting, steiner-tree, terminal-steiner,
              group-steiner, k-arborescence, k-tree]
            type: [string, number]
          type: array
        - enum: [spanning-tree, two-connected, k-connected, survivable, prize-collecting, steiner-tree, terminal-steiner,
            group-steiner, k-arborescence, k-tree]
          type: [string, number]
        - {type: 'null'}
        description: In place of the experiment's problems.
      known:
        anyOf:
        - {type: number}
        - {type: 'null'}
        description: A known objective value.
      known_kind:
        anyOf:
        - type: [string, number]
        - {type: 'null'}
        description: optimal, upper, infeasible or open.
    title: InstanceEntry
    type: [object, string]
  JsonValue: {}
  MethodEntry:
    additionalProperties: false
    description: One of degnet's methods or algorithms, or a user's algorithm or rounding.
    properties:
      method:
        anyOf:
        - type: [string, number]
        - {type: 'null'}
        description: exact, heuristic, approx or an algorithm's name.
      function:
        anyOf:
        - type: [string, number]
        - {type: 'null'}
        description: Your own, as module:function or file.py:function.
      rounding:
        anyOf:
        - type: [string, number]
        - {type: 'null'}
        description: A function of your own that rounds the relaxation, named likewise.
      guarantee:
        anyOf:
        - {$ref: '#/$defs/Guarantee'}
        - {type: 'null'}
        description: What the rounding promises. It is checked on every run.
      lp:
        anyOf:
        - enum: [tree, cuts]
          type: string
        - {type: 'null'}
        description: The LP that the rounding gets. Only two-connected has a choice.
      name:
        anyOf:
        - type: [string, number]
        - {type: 'null'}
        description: The method column.
      params:
        additionalProperties: {$ref: '#/$defs/JsonValue'}
        description: The method's parameters. A list is swept.
        type: object
      reduction:
        anyOf:
        - type: [string, number]
        - {type: 'null'}
        description: Solve the reduced instance, and lift the result.
      problems:
        anyOf:
        - items:
            enum: [spanning-tree, two-connected, k-connected, survivable, prize-collecting, steiner-tree, terminal-steiner,
              group-steiner, k-arborescence, k-tree]
            type: [string, number]
          type: array
        - enum: [spanning-tree, two-connected, k-connected, survivable, prize-collecting, steiner-tree, terminal-steiner,
            group-steiner, k-arborescence, k-tree]
          type: [string, number]
        - {type: 'null'}
        description: Run only on these.
      isolate:
        anyOf:
        - {type: boolean}
        - {type: 'null'}
        description: In place of the experiment's.
      requires:
        anyOf:
        - items:
            type: [string, number]
          type: array
        - type: [string, number]
        description: Distributions that the function needs.
      optional: {description: Leave it out where one of those is missing., type: boolean}
      may_fail: {description: 'Its failures are listed, but do not fail the study.', type: boolean}
    title: MethodEntry
    type: [object, string]
  Plot:
    additionalProperties: false
    description: A figure that the report draws from a group's rows.
    properties:
      title:
        anyOf:
        - type: [string, number]
        - {type: 'null'}
      x:
        type: [string, number]
      y:
        anyOf:
        - items:
            type: [string, number]
          type: array
        - type: [string, number]
      by:
        anyOf:
        - type: [string, number]
        - {type: 'null'}
    required: [x, y]
    title: Plot
    type: object
additionalProperties: false
description: A whole study.
properties:
  title:
    anyOf:
    - type: [string, number]
    - {type: 'null'}
    description: A heading for the report.
  description:
    anyOf:
    - type: [string, number]
    - {type: 'null'}
    description: Text for the report.
  folder:
    anyOf:
    - type: [string, number]
    - {type: 'null'}
    description: Where relative paths start. It may use $VARIABLE.
  options:
    additionalProperties: {$ref: '#/$defs/JsonValue'}
    description: Options of degnet.read. A list is swept.
    type: object
  problems:
    anyOf:
    - items:
        enum: [spanning-tree, two-connected, k-connected, survivable, prize-collecting, steiner-tree, terminal-steiner,
          group-steiner, k-arborescence, k-tree]
        type: [string, number]
      type: array
    - enum: [spanning-tree, two-connected, k-connected, survivable, prize-collecting, steiner-tree, terminal-steiner,
        group-steiner, k-arborescence, k-tree]
      type: [string, number]
    - {type: 'null'}
    description: By default, each instance's own.
  methods:
    anyOf:
    - items: {$ref: '#/$defs/MethodEntry'}
      type: array
    - {$ref: '#/$defs/MethodEntry'}
    description: By default, exact.
  seeds:
    anyOf:
    - items: {exclusiveMaximum: 9223372036854775808, minimum: 0, type: integer}
      type: array
    - {exclusiveMaximum: 9223372036854775808, minimum: 0, type: integer}
    - additionalProperties: false
      description: Every value from one end to the other, both included.
      properties:
        from: {type: number}
        to: {type: number}
        step: {type: number}
      required: [from, to]
      type: object
    description: The solvers' seeds. By default, 0.
  time_limit:
    anyOf:
    - items:
        anyOf:
        - {exclusiveMinimum: 0, type: number}
        - {type: 'null'}
      type: array
    - anyOf:
      - {exclusiveMinimum: 0, type: number}
      - {type: 'null'}
    - additionalProperties: false
      description: Every value from one end to the other, both included.
      properties:
        from: {type: number}
        to: {type: number}
        step: {type: number}
      required: [from, to]
      type: object
    description: Seconds for each run, or null. By default, 60.
  isolate: {description: 'A fresh process for each run, with the limit enforced from outside.', type: boolean}
  savings: {description: Also find what one more port saves at each site., type: boolean}
  plots:
    description: More figures for the report.
    items: {$ref: '#/$defs/Plot'}
    type: array
  format_version: {const: 1, type: integer}
  name:
    description: The folder in results/. By default, the file's name.
    type: [string, number]
  paper: {description: 'Open the report with the paper''s claims, one row each.', type: boolean}
  batch_size: {description: 'The most runs in one job of a study that is large enough to be packed. By default, 250.',
    minimum: 1, type: integer}
  instances:
    anyOf:
    - items: {$ref: '#/$defs/InstanceEntry'}
      type: array
    - {$ref: '#/$defs/InstanceEntry'}
    description: The instances of a study that has one experiment.
  experiments:
    description: Each inherits the keys at the top.
    items: {$ref: '#/$defs/Experiment'}
    type: array
title: Config
type: object
