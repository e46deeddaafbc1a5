"""Graph algorithms and compiled kernels that know nothing of the problems."""
