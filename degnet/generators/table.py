"""The families and their parameters."""

import math
from dataclasses import dataclass
from typing import Any

from degnet.model.errors import InputError, did_you_mean
from degnet.model.problems import PROBLEMS


@dataclass(frozen=True)
class Parameter:
    """A named setting of a family. Where the default is None, `help` says what is done without it."""

    kind: type
    default: Any
    help: str
    choices: tuple[str, ...] = ()
    least: float = 1

    def convert(self, name: str, value: Any) -> Any:
        """The value as `kind`, or the default for None."""
        if value is None:
            return self.default
        if self.choices:
            if value not in self.choices:
                hint = did_you_mean(str(value), self.choices) or f"; choose one of {', '.join(self.choices)}"
                raise InputError(f"{name} cannot be {value!r}{hint}")
            return value
        try:
            number = self.kind(str(value))
        except ValueError:
            number = math.nan
        if not self.least <= number < 2**63:
            what = "a whole number" if self.kind is int else "a number"
            raise InputError(f"{name} must be {what} of {self.least:g} or more, not {value!r}")
        return number


@dataclass(frozen=True)
class Family:
    """A generator, which `path` names within this package. The first of `problems` is the default."""

    description: str
    path: str
    problems: tuple[str, ...]
    parameters: dict[str, Parameter]


_COUNTS = {
    "max_degree": Parameter(int, None, "the limit of every node; none by default"),
    "terminals": Parameter(int, None, "how many terminals; a quarter of the nodes, or all in the k problems"),
    "k": Parameter(int, None, "how many terminals to reach; three quarters of them"),
}
DEMANDS = _COUNTS | {
    "leaves": Parameter(int, None, "how many terminals must be leaves; half of them", least=0),
    "groups": Parameter(int, 5, "how many groups; they may overlap"),
    "group_size": Parameter(int, 3, "the nodes in a group"),
    "pairs": Parameter(int, 6, "how many pairs"),
    "requirement": Parameter(int, 1, "each pair wants from 1 to this many link-disjoint paths"),
    "penalty": Parameter(str, "additive", "the kind of penalty", ("additive", "capped", "coverage")),
    "penalty_scale": Parameter(float, 0.6, "the mean penalty over the pair's distance times its requirement", least=0),
    "root": Parameter(str, "none", "the root of a k-tree", ("none", "first", "random")),
    "diameter": Parameter(int, None, "the most hops across a k-tree; no limit by default", least=0),
}
_SITES = {"n": Parameter(int, 50, "how many nodes", least=2)}


def _family(description: str, path: str, problems: tuple[str, ...], parameters: dict[str, Parameter]) -> Family:
    common = {
        "seed": Parameter(int, 0, "the seed of all random choices", least=0),
        "problem": Parameter(str, problems[0], "the problem to pose", problems),
    }
    return Family(description, path, problems, parameters | common)


FAMILIES = {
    "geometric": _family(
        "random sites in a square of side 10,000, every pair linked at its distance",
        "families:geometric",
        PROBLEMS,
        _SITES
        | {
            "clusters": Parameter(int, 0, "how many towns the sites gather in; 0 spreads them evenly", least=0),
            "metric": Parameter(str, "rounded", "the distance", ("rounded", "euclidean", "manhattan")),
        }
        | DEMANDS,
    ),
    "random": _family(
        "a hidden ring plus random links, with costs from 1 to 100",
        "families:random",
        PROBLEMS,
        _SITES | {"degree": Parameter(float, 6.0, "the mean number of candidate links at a node", least=2)} | DEMANDS,
    ),
    "hubs": _family(
        "the random family plus cheap links to a few hubs, so that degree limits bind",
        "families:hubs",
        PROBLEMS,
        _SITES
        | {
            "hubs": Parameter(int, 3, "how many hubs"),
            "degree": Parameter(float, 6.0, "the mean number of dear links at a node", least=2),
        }
        | DEMANDS,
    ),
    "overlay": _family(
        "a directed peer-to-peer overlay, in which newcomers are fed by well-known peers",
        "families:overlay",
        ("k-arborescence",),
        _SITES | {"feeds": Parameter(float, 2.0, "the mean number of arcs into a peer")} | _COUNTS,
    ),
    "gap": _family(
        "the complete tree on which the natural LP gives 1 and the optimum grows with delta",
        "constructions:gap",
        ("k-tree",),
        {
            "delta": Parameter(int, 9, "the children of each inner node", least=2),
            "height": Parameter(int, 2, "the levels below the root", least=2),
        },
    ),
    "set-cover": _family(
        "a random set cover: Proposition 1.3's graph for the k problems, or a star with one group per element",
        "constructions:set_cover",
        ("k-arborescence", "k-tree", "group-steiner"),
        {
            "elements": Parameter(int, 24, "how many elements"),
            "sets": Parameter(int, 20, "how many sets"),
            "set_size": Parameter(int, 3, "the elements in a set"),
        },
    ),
}
