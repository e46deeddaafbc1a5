"""The table of algorithms: problem × method → function.

A function is named by its import path, so that listing methods imports no solver and a study can tell which code a
run depends on.
"""

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING

from degnet.model.errors import InputError, did_you_mean
from degnet.model.problems import of_family

if TYPE_CHECKING:
    from degnet.model.instance import Instance

METHODS = ("approx", "heuristic", "exact")


@dataclass(frozen=True)
class Algorithm:
    """One row of the table. For each problem and method, the first row is the default.

    Its function takes an instance and a run. One that `rounds` an LP may also be given that LP's vertex.
    """

    name: str
    method: str
    problems: tuple[str, ...]
    path: str
    guarantee: str
    options: tuple[str, ...] = ()
    rounds: bool = False

    def load(self) -> Callable[..., None]:
        module, function = self.path.split(":")
        loaded: Callable[..., None] = getattr(import_module(f"degnet.{module}"), function)
        return loaded


_STRICT = "keeps every limit; comes with a lower bound"
_PROOF = "keeps every limit; optimal, or the best design and bound at the time limit"
_TREE, _RING, _MESH, _NETWORK = ("spanning-tree",), ("two-connected",), ("k-connected",), ("survivable",)
_PAIRS, _STEINER, _LOW_DEGREE = of_family("pairs"), of_family("steiner"), of_family("low_degree")

# fmt: off
ALGORITHMS = (
    Algorithm("singh-lau", "approx", _TREE, "approx.singh_lau:solve", "cost ≤ LP, degree ≤ b+1", rounds=True),
    Algorithm("tree-augmentation", "approx", _RING, "approx.two_connected:solve",
              "cost ≤ 4 LP, degree ≤ 5b+3", rounds=True),
    Algorithm("louis-vishnoi", "approx", _NETWORK, "approx.survivable:louis_vishnoi",
              "cost ≤ 2 LP, degree ≤ 2b+2", rounds=True),
    Algorithm("k-connected-approx", "approx", _MESH, "approx.k_connected:solve",
              "louis-vishnoi for links, or tree-augmentation for 2 routes that share no node", rounds=True),
    Algorithm("steiner-approx", "approx", ("steiner-tree",), "approx.steiner_tree:solve",
              "lau-singh-forest, or mehlhorn where no node is bounded", rounds=True),
    Algorithm("lau-singh-forest", "approx", ("survivable", "steiner-tree"), "approx.survivable:lau_singh_forest",
              "requirements of 1 only; cost ≤ 2 LP, degree ≤ b+3", rounds=True),
    Algorithm("lau-singh-network", "approx", _NETWORK, "approx.survivable:lau_singh_network",
              "cost ≤ 2 LP, degree ≤ b+6r+3 for the largest requirement r", rounds=True),
    Algorithm("mehlhorn", "approx", ("steiner-tree",), "approx.steiner_tree:mehlhorn",
              "no degree bounds; cost ≤ 2 OPT"),
    Algorithm("threshold-rounding", "approx", ("prize-collecting",), "approx.prize_collecting:solve",
              "at μ = 1/3: cost + penalty ≤ 3 LP, degree ≤ 2⌈b/(1−μ)⌉+2", ("mu", "base"), rounds=True),
    Algorithm("garg-konjevod-ravi", "approx", ("group-steiner",), "approx.group_steiner:solve",
              "expected cost O(log n log g log N) OPT", rounds=True),
    Algorithm("via-group-steiner", "approx", ("terminal-steiner",), "approx.terminal_steiner:solve",
              "expected cost O(log² n log s) OPT", rounds=True),
    Algorithm("k-tree-approx", "approx", ("k-tree",), "approx.k_tree:solve",
              "the best of the next three that apply; no diameter"),
    Algorithm("furer-raghavachari", "approx", ("k-tree",), "approx.furer_raghavachari:solve",
              "k is all the terminals; degree ≤ Δ*+1"),
    Algorithm("iterative-merging", "approx", ("k-tree",), "approx.iterative_merging:solve",
              "degree O((s log s / Δ*)^(1/3)) Δ* for s terminals"),
    Algorithm("submodular-cover", "approx", _LOW_DEGREE, "approx.k_arborescence:solve",
              "degree O(√(k log k / Δ*)) Δ*; no diameter"),
    Algorithm("lagrangian-search", "heuristic", _TREE, "solvers.trees.solve:heuristic", _STRICT),
    Algorithm("ring-search", "heuristic", _RING, "solvers.rings.solve:heuristic", _STRICT),
    Algorithm("mesh-search", "heuristic", _MESH, "solvers.meshes.solve:heuristic", _STRICT),
    Algorithm("reroute-search", "heuristic", _PAIRS, "solvers.pairs.solve:heuristic", _STRICT),
    Algorithm("ascent-search", "heuristic", _STEINER, "solvers.steiner.solve:heuristic", _STRICT),
    Algorithm("growth-search", "heuristic", _LOW_DEGREE, "solvers.low_degree.solve:heuristic", _STRICT),
    Algorithm("subtour-cuts", "exact", _TREE, "solvers.trees.solve:exact", _PROOF),
    Algorithm("ring-cuts", "exact", _RING, "solvers.rings.solve:exact", _PROOF),
    Algorithm("mesh-cuts", "exact", _MESH, "solvers.meshes.solve:exact", _PROOF),
    Algorithm("network-cuts", "exact", _PAIRS, "solvers.pairs.solve:exact", _PROOF),
    Algorithm("directed-cuts", "exact", _STEINER, "solvers.steiner.solve:exact", _PROOF),
    Algorithm("degree-search", "exact", _LOW_DEGREE, "solvers.low_degree.solve:exact", _PROOF),
    Algorithm("natural-lp", "exact", ("k-tree",), "solvers.low_degree.solve:with_natural_lp",
              "degree-search, with the value of the paper's LP (1) in the details; needs a root"),
)
# fmt: on


def lookup(problem: str, method: str) -> Algorithm:
    """The algorithm that a method, or an algorithm's own name, stands for."""
    offered = [row for row in ALGORITHMS if problem in row.problems]
    for row in offered:
        if method in (row.method, row.name):
            return row
    choices = [*METHODS, *(row.name for row in offered)]
    hint = did_you_mean(method, choices) or f"; choose one of {', '.join(choices)}"
    raise InputError(f"{problem} has no method {method!r}{hint}")


def needs_no_lp(algorithm: Algorithm, instance: "Instance") -> bool:
    """`approx` for a Steiner tree rounds an LP only if some node has a limit."""
    from degnet.model.instance import UNBOUNDED

    return algorithm.name == "steiner-approx" and not (instance.max_degree < UNBOUNDED).any()


def module_of_lp(lp: str) -> str:
    return "degnet.relaxations." + lp.replace("-", "_")


def load_lp(lp: str) -> ModuleType:
    return import_module(module_of_lp(lp))


def options_for(*problems: str) -> set[str]:
    """The options that every algorithm takes, and those of any algorithm for these problems."""
    own = (row.options for row in ALGORITHMS if not set(row.problems).isdisjoint(problems))
    return {"reduction_tests", "savings"}.union(*own)
