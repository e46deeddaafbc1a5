# A tiny study that passes through every rule.
instances:
  - {generator: hubs, params: {n: 12, max_degree: 3}}
problems: [spanning-tree, terminal-steiner]
methods:
  - exact
  - heuristic
  - approx
  - {method: exact, reduction: terminal-to-group}
  - {function: hungry:solve, problems: spanning-tree}
time_limit: 20
