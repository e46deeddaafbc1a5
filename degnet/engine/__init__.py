"""Linear programs, prices, rounding and branch-and-cut. A formulation supplies all that belongs to a problem."""
