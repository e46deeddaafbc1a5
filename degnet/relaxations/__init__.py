"""The LPs that the theorems start from, one file for each.

Each has `solve(instance, run)`, which returns a `Vertex` or raises `Infeasible`. Those on the instance's own links also
have `reopen`, which sets the LP up again from a vertex, and `read`, which takes the next vertex from it.
"""
