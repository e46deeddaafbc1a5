"""The solvers of `k-arborescence` and `k-tree`."""
