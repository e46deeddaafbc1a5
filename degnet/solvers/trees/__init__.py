"""The solvers of `spanning-tree`."""
