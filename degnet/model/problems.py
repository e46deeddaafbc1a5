"""What each problem is. The rest of degnet asks these records, so that it need not know a problem by name."""

import re
from dataclasses import dataclass

from degnet.model.errors import did_you_mean


@dataclass(frozen=True, kw_only=True)
class Problem:
    """`needs` and `takes` name parts of an instance: its fields, and `penalties` for those of its pairs."""

    name: str
    family: str  # its folder in solvers/
    goal: str  # for people
    needs: tuple[str, ...] = ()
    takes: tuple[str, ...] = ()  # if the instance has them
    lps: tuple[str, ...] = ()  # its files in relaxations/; `approx` starts from the first
    by_degree: bool = False  # it minimises the largest degree, and not the cost
    directed: bool = False
    is_tree: bool = False
    connectivity: int = 0  # the routes between all nodes, unless the instance says; 0 if a design may leave nodes out
    wanted_node: str = "terminal"  # what a picture calls a node that the instance asks for

    def uses(self, part: str) -> bool:
        return part in self.needs or part in self.takes or (part == "port_cost" and not self.by_degree)

    @property
    def measure(self) -> str:
        """What it minimises, for people."""
        return "largest degree" if self.by_degree else "cost"


_RECORDS = (
    Problem(
        name="spanning-tree",
        family="trees",
        lps=("tree",),
        goal="Connect all sites at the least cost.",
        takes=("fixed", "max_hops"),
        is_tree=True,
        connectivity=1,
    ),
    Problem(
        name="two-connected",
        family="rings",
        lps=("tree", "cuts"),
        goal="Connect all sites at the least cost, so that they stay connected when any one site fails.",
        takes=("fixed",),
        connectivity=2,
    ),
    Problem(
        name="k-connected",
        family="meshes",
        lps=("cuts",),
        goal="Connect all sites at the least cost, with the required number of separate routes between any two.",
        takes=("requirement", "disjoint", "fixed"),
        connectivity=2,
    ),
    Problem(
        name="survivable",
        family="pairs",
        lps=("cuts",),
        goal="Give each listed pair of sites its required number of separate routes, at the least cost.",
        needs=("pairs",),
        takes=("disjoint", "fixed"),
        wanted_node="end of a pair",
    ),
    Problem(
        name="prize-collecting",
        family="pairs",
        lps=("cuts",),
        goal="Connect pairs of sites or pay a penalty for leaving them out, at the least total.",
        needs=("pairs", "penalties"),
        takes=("disjoint", "fixed"),
        wanted_node="end of a pair",
    ),
    Problem(
        name="steiner-tree",
        family="steiner",
        lps=("cuts",),
        goal="Connect the required sites (terminals) at the least cost, through other sites where that helps.",
        needs=("terminals",),
        takes=("root", "prizes", "fixed", "max_hops"),
        is_tree=True,
    ),
    Problem(
        name="terminal-steiner",
        family="steiner",
        lps=("random-trees",),
        goal="Connect the required sites at the least cost, where some of them may have only one link.",
        needs=("terminals",),
        takes=("root", "leaves", "fixed"),
        is_tree=True,
    ),
    Problem(
        name="group-steiner",
        family="steiner",
        lps=("random-trees",),
        goal="Connect at least one site of every group, at the least cost.",
        needs=("groups",),
        takes=("terminals", "root", "fixed"),
        is_tree=True,
        wanted_node="in a group",
    ),
    Problem(
        name="k-arborescence",
        family="low_degree",
        lps=("degree",),
        goal="Reach k terminals from a root along one-way links, so that the busiest site feeds the fewest. "
        "The objective is that site's number of outgoing links.",
        needs=("k", "root"),
        takes=("terminals",),
        by_degree=True,
        directed=True,
        is_tree=True,
    ),
    Problem(
        name="k-tree",
        family="low_degree",
        lps=("degree",),
        goal="Connect k terminals so that the busiest site has the fewest links. The objective is that number.",
        needs=("k",),
        takes=("terminals", "root", "diameter"),
        by_degree=True,
        is_tree=True,
    ),
)
PROBLEMS = tuple(record.name for record in _RECORDS)
_BY_NAME = {record.name: record for record in _RECORDS}
_NONE = Problem(name="", family="", goal="")


def problem_named(name: str | None) -> Problem:
    """The record of a problem. A failed run, or a result from a later degnet, may have none, and gets a blank one."""
    return _BY_NAME.get(name or "", _NONE)


def lps_of(name: str) -> tuple[str, ...]:
    """The LPs that an instance of this problem may have, before it is known to be restated as another."""
    return problem_named("two-connected" if name == "k-connected" else name).lps


def is_two_edge_connected(name: object) -> bool:
    """Whether this is the usual name for `k-connected` with two routes that share no link."""
    return bool(re.fullmatch(r"(two|2)[-_ ]?(edge|link)[-_ ]?connected", str(name), re.IGNORECASE))


def problem_hint(name: object) -> str:
    """The end of the message about an unknown problem."""
    if is_two_edge_connected(name) or re.search(r"(edge|link).?con", str(name), re.IGNORECASE):
        return "; to survive link cuts, use k-connected with the option disjoint set to links"
    return did_you_mean(str(name), PROBLEMS) or f"; choose one of {', '.join(PROBLEMS)}"


def of_family(family: str) -> tuple[str, ...]:
    """The names of a family's problems."""
    return tuple(record.name for record in _RECORDS if record.family == family)


def users_of(part: str) -> tuple[str, ...]:
    """The names of the problems that use a part of an instance."""
    return tuple(record.name for record in _RECORDS if record.uses(part))
