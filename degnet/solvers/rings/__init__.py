"""The solvers of `two-connected`."""
