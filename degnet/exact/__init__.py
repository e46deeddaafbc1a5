"""Proofs of optimality by branch-and-cut."""
