"""The solvers of `steiner-tree`, `terminal-steiner` and `group-steiner`."""
