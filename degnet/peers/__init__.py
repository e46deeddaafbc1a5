"""Other solvers, as algorithms that a study can run beside ours: `function(instance, *, seed, time_limit)`.

Each module imports its solver at the top, so that the import is not timed, and uses one thread. Run each in a process
of its own: OR-Tools and highspy bring different builds of HiGHS.
"""
