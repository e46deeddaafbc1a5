"""The problems that each of the verifier's checks is right for. A new problem is in none until it is added here."""

SPANNING_PROBLEMS = ("spanning-tree", "two-connected", "k-connected")
PAIR_PROBLEMS = ("survivable", "prize-collecting")
STEINER_PROBLEMS = ("steiner-tree", "terminal-steiner", "group-steiner")
DEGREE_PROBLEMS = ("k-arborescence", "k-tree")
COST_PROBLEMS = SPANNING_PROBLEMS + PAIR_PROBLEMS + STEINER_PROBLEMS
