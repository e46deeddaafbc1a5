"""One folder for each family of problems. Its solve.py has the plans of `heuristic` and `exact`."""
