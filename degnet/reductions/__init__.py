"""Reductions between problems. Importing this module loads no numerical library.

A reduction is deterministic, so its way back is recomputed from the original instance and never stored.
"""

from dataclasses import dataclass, replace
from importlib import import_module
from typing import TYPE_CHECKING

from degnet.model.errors import InputError, did_you_mean

if TYPE_CHECKING:
    from degnet.model.instance import Instance
    from degnet.reductions.reduced import Reduced


@dataclass(frozen=True)
class Reduction:
    """From the problem `source` to the problem `target`, by the function that `path` names within this package."""

    source: str
    target: str
    description: str
    path: str


REDUCTIONS = {
    "terminal-to-group": Reduction(
        "terminal-steiner",
        "group-steiner",
        "Theorem 1.5 (i): a required leaf becomes a group, with one copy for each of its links",
        "steiner:terminal_to_group",
    ),
    "group-to-terminal": Reduction(
        "group-steiner",
        "terminal-steiner",
        "Theorem 1.5 (ii): a group becomes a required leaf with a free link to each member",
        "steiner:group_to_terminal",
    ),
    "cover-to-arborescence": Reduction(
        "group-steiner",
        "k-arborescence",
        "Proposition 1.3: a set cover, given as groups on a star, becomes arcs from a root to sets to elements",
        "set_cover:to_arborescence",
    ),
    "cover-to-tree": Reduction(
        "group-steiner",
        "k-tree",
        "Proposition 1.3: the same graph, undirected, with a diameter of 4",
        "set_cover:to_tree",
    ),
}


def reduce(instance: "Instance", name: str) -> "Instance":
    """The instance of the target problem. `degnet.lifting.lift` takes its results back."""
    return apply(instance, name).instance


def apply(instance: "Instance", name: str) -> "Reduced":
    """The reduced instance with its way back."""
    from degnet.model.posing import pose

    if name not in REDUCTIONS:
        hint = did_you_mean(str(name), REDUCTIONS) or f"; choose one of {', '.join(REDUCTIONS)}"
        raise InputError(f"unknown reduction {name!r}{hint}")
    row = REDUCTIONS[name]
    if instance.port_cost is not None:
        raise instance.error(f"{name} cannot keep the prices of ports; --ignore port_cost drops them")
    module, function = row.path.split(":")
    reduced: Reduced = getattr(import_module(f"{__name__}.{module}"), function)(pose(instance, row.source))
    label = f"{instance.name}.{name}" if instance.name else name
    return replace(reduced, instance=replace(reduced.instance, problem=row.target, name=label))
