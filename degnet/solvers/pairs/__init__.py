"""The solvers of `survivable` and `prize-collecting`."""
