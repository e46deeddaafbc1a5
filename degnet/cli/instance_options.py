"""The options that describe an instance, shared by every command that reads one."""

import functools
import inspect
import shlex
from collections.abc import Callable
from typing import Annotated, Any

import typer

from degnet.formats import FILE_OPTIONS
from degnet.formats.options import IGNORABLE
from degnet.formats.readers import READERS
from degnet.formats.writers import WRITERS
from degnet.model.problems import PROBLEMS

Graph = Annotated[
    str, typer.Argument(metavar="GRAPH", help="A file, or a real topology such as topohub:sndlib/polska.")
]

Problem = Annotated[str | None, typer.Option(metavar="P", help=f"One of {', '.join(PROBLEMS)}.")]
Json = Annotated[bool, typer.Option("--json", help="Print JSON instead of text.")]
Output = Annotated[
    str | None, typer.Option("-o", "--output", metavar="FILE", help=f"The file to write: .{', .'.join(WRITERS)}.")
]
ResultOutput = Annotated[
    str | None,
    typer.Option("-o", "--output", metavar="FILE", help=f"A page to send, .html; or .{', .'.join(WRITERS)}."),
]

# Name, type, the value's placeholder, help.
_OPTIONS: tuple[tuple[str, type, str | None, str], ...] = (
    ("format", str, "NAME", f"The file's format, if it is not detected: {', '.join(READERS)}."),
    ("directed", bool, None, "Read each link as an arc from its source to its target."),
    ("max_degree", int, "B", "The port limit of nodes that have none of their own."),
    (
        "cost",
        str,
        "NAME",
        "The column or attribute that holds the cost, a product A*B, 'distance', 'geometry' or 'unit'.",
    ),
    ("complete", bool, None, "Make every pair of sites a candidate, at its distance."),
    ("nodes", str, "FILE", "A table of sites: limits, coordinates, terminals, groups."),
    ("pairs", str, "FILE", "A table of pairs: source, target, requirement, penalty."),
    ("groups", str, "FILE", "A table of groups: group, site."),
    ("fixed", str, "FILE", "A table of the candidate links that are in every design."),
    ("terminals", str, "A,B|all", "The nodes to connect."),
    ("leaves", str, "A,B|all", "The terminals that must be leaves."),
    ("terminals_as_groups", bool, None, "Remove each terminal and make its neighbours a group."),
    ("root", str, "R", "The root node."),
    ("k", int, "K", "The number of terminals to reach."),
    ("diameter", int, "D", "The most hops between two nodes of a k-tree."),
    ("max_hops", int, "H", "The most links between the root and any site of a tree."),
    ("disjoint", str, "links|nodes", "What routes may not share. Default: links for pairs, nodes for k-connected."),
    ("port_cost", float, "C", "The cost of each port in use, at nodes that have no price of their own."),
    ("max_length", float, "L", "Leave out the candidate links that are longer."),
    ("demands", str, "N|all", "Make pairs of the N largest demands in a topohub or SNDlib network."),
    ("requirement", int, "R", "The separate routes of k-connected (default 2), or of pairs that state none (1)."),
    ("penalty_scale", float, "F", "A pair's penalty per unit of demand (default 1)."),
    ("ignore", str, "PART,...", f"Leave these parts of the instance out: {', '.join(IGNORABLE)}."),
    ("columns", str, "ROLE=NAME,...", "Columns with unusual names, such as source=Von,target=Nach."),
    ("sheet", str, "NAME", "The workbook's sheet with the links, or with the sites."),
    ("encoding", str, "NAME", "The text encoding, such as cp1250, if it is not Unicode or Windows-1252."),
    ("decimal", str, ".|,", "The decimal mark, where a table leaves it ambiguous."),
    ("mirrored", str, "fold|keep", "Whether a link that is listed both ways is one link or two."),
    ("zeros", str, "free|absent", "Whether a zero in a matrix is a free link or no link."),
    ("crs", str, "CRS|plane", "The coordinate system of x and y, such as EPSG:4326 for degrees."),
    ("layer", str, "NAME", "The layer of a GeoPackage that has the links or streets."),
    ("snap", float, "METRES", "How near two points of streets must be to count as one (default 0.5)."),
    ("reach", float, "METRES", "Leave out the sites that are farther from the connected streets."),
    ("no_drops", bool, None, "Move each site onto its street, instead of linking it to that."),
)


def flag(name: str) -> str:
    """An option's spelling on the command line."""
    return "-k" if name == "k" else "--" + name.replace("_", "-")


def flags(options: dict[str, Any]) -> str:
    """Options as they are typed."""
    words = [[flag(name)] if value is True else [flag(name), str(value)] for name, value in options.items()]
    return shlex.join(word for pair in words for word in pair) or "no options"


def inputs(graph: str, options: dict[str, Any]) -> list[str]:
    """The files that a command reads."""
    return [graph, *(options[name] for name in FILE_OPTIONS if name in options)]


def reads_instance(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the instance options. Those that the user sets arrive in its parameter `options`."""

    @functools.wraps(command)
    def wrapper(**arguments: Any) -> None:
        values = {name: arguments.pop(name) for name, *_ in _OPTIONS}
        command(**arguments, options={k: v for k, v in values.items() if v is not None and v is not False})

    own = [p for p in inspect.signature(command).parameters.values() if p.name != "options"]
    shared = [
        inspect.Parameter(
            name,
            inspect.Parameter.KEYWORD_ONLY,
            default=False if kind is bool else None,
            annotation=Annotated[
                kind if kind is bool else kind | None, typer.Option(flag(name), metavar=value, help=text)
            ],
        )
        for name, kind, value, text in _OPTIONS
    ]
    wrapper.__signature__ = inspect.Signature([*own, *shared])  # type: ignore[attr-defined]
    wrapper.__annotations__ = {p.name: p.annotation for p in (*own, *shared)}
    return wrapper
