"""From a reader's draft and the user's options to an `Instance`."""

import csv
from collections.abc import Iterable, Mapping
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np

from degnet.formats import needs
from degnet.formats.candidates import candidates
from degnet.formats.columns import is_about_traffic
from degnet.formats.draft import Draft
from degnet.formats.frames import is_frame, table_of_frame
from degnet.formats.options import FILE_OPTIONS, PLANE, Options, crs_text, is_path
from degnet.formats.sites import merge_sites, unknown_columns
from degnet.formats.table import Table, brief, is_empty, scalar
from degnet.model.arrays import floats, ints, mask_of
from degnet.model.edges import EdgeList, listed
from degnet.model.errors import InputError, did_you_mean
from degnet.model.instance import UNBOUNDED, Instance
from degnet.model.penalties import Additive
from degnet.model.words import some


def assemble(draft: Draft, options: Options) -> Instance:
    """Apply the options, which win over what the file says, and freeze the result."""
    tables = _side_tables(draft, options)
    if draft.streets and (not draft.links or ("nodes" in tables and _lie_beside(draft, tables["nodes"]))):
        from degnet.formats.geo.streets import lay_streets

        lay_streets(draft, tables.get("nodes"), options)
    elif "nodes" in tables:
        merge_sites(draft, tables["nodes"], options)
    for flag in ("snap", "reach", "no-drops") if draft.shares is None else ():
        if flag.replace("-", "_") in options.given:
            draft.warn(f"--{flag} applies only to a layer of streets; leave it out")
    _settle_coordinates(draft, options)
    if not draft.nodes:
        raise draft.error("the instance has no nodes")
    _apply_limits(draft, options.max_degree)
    _apply_needs(draft, options, tables)
    _apply_rules(draft, options)
    _ignore(draft, options.ignore)
    draft.given = tuple(dict.fromkeys(draft.given + options.given))
    edges, directed, fixed, costs_known, rows, _ = candidates(draft, options)
    _account_for(draft, [*([draft.links.table] if draft.links else []), *draft.tables, *tables.values()], options)
    port_cost = np.nan_to_num(np.zeros(0) if draft.port_cost is None else draft.port_cost)
    instance = Instance(
        nodes=tuple(draft.nodes),
        edges=edges,
        max_degree=draft.limits(),
        directed=directed,
        fixed=fixed,
        costs_known=costs_known,
        coordinates=draft.coordinates if np.isfinite(draft.coordinates).any() else None,
        crs=draft.crs if draft.crs != PLANE else None,
        shapes=draft.shapes.take(rows) if draft.shapes and rows is not None else None,
        port_cost=port_cost if port_cost.any() else None,
        notes=tuple(dict.fromkeys(draft.notes)),
        **{key: getattr(draft, key) for key in SHARED_FIELDS},
    )
    return _terminals_as_groups(instance) if options.terminals_as_groups else instance


# The fields that a draft and an instance hold in the same form.
SHARED_FIELDS = (
    *("problem", "terminals", "leaves", "groups", "pairs", "penalty", "prizes", "root", "k", "diameter"),
    *("requirement", "disjoint", "max_hops", "geographic", "name", "source", "given", "usual_problem"),
)


def _side_tables(draft: Draft, options: Options) -> dict[str, Table]:
    tables = {role: table for role, table in draft.sheets.items() if getattr(options, role, None) is None}
    for role in FILE_OPTIONS:
        value = getattr(options, role)
        if is_path(value):
            from degnet.formats.readers.beside import read_table

            tables[role] = read_table(value, role, options)
        elif is_frame(value):
            tables[role] = table_of_frame(value, role, options)
        elif value is not None and role == "nodes":
            tables[role] = needs.records_table(draft, value, role, ("id", "max_degree"))
        elif value is not None and role != "groups":
            tables[role] = (needs.link_records if role == "fixed" else needs.records_table)(draft, value, role)
    return tables


def _lie_beside(draft: Draft, sites: Table) -> bool:
    """Whether sites with positions are others than the nodes that a layer's lines name."""
    if not any(sites.fitting(x) and sites.fitting(y) for x, y in (("lon", "lat"), "xy")):
        return False
    headers = sites.fitting("id") or unknown_columns(sites)[:1]
    known = [[draft.lookup(cell) is not None for cell in sites.cells[header]] for header in headers]
    return not any(map(all if draft.open_ended else any, known))


def _settle_coordinates(draft: Draft, options: Options) -> None:
    """x and y become longitude and latitude if their system has degrees, or distorts lengths."""
    declared, given = draft.crs, None if options.crs is None else crs_text(options.crs)
    if draft.shapes or draft.geographic or np.isnan(draft.coordinates).all():
        if given not in (None, declared):
            draft.warn("--crs applies to x and y, and the nodes have none; leave it out")
        return
    draft.crs = given or declared
    if draft.crs not in (None, PLANE):
        from degnet.formats.geo.systems import System

        try:
            system = System(draft.crs, draft.coordinates, draft.source)
        except InputError as error:
            if given:
                raise
            draft.warn(f"x and y were read as a plane, since {error.cause}, or --crs plane")
            draft.crs = PLANE
            return
        draft.coordinates, draft.geographic = system.measurable(draft.coordinates), system.on_globe
        draft.notes += system.notes


def _apply_limits(draft: Draft, given: Any) -> None:
    def limit(value: Any, place: str) -> int:
        stated = not is_empty(value) and not (isinstance(value, Real) and value == np.inf)
        return int(min(scalar(value, "limit", place=place, whole=True), UNBOUNDED)) if stated else UNBOUNDED

    if isinstance(given, Mapping) or (hasattr(given, "iloc") and not is_frame(given)):
        for node, value in given.items():
            draft.max_degree[draft.locate(node, "max_degree")] = limit(value, f"max_degree[{node!r}]")
    elif is_frame(given):
        raise InputError(
            "expected a number, or a limit for each node; a table of sites goes to nodes=", place="max_degree"
        )
    elif isinstance(given, Iterable) and not isinstance(given, str) and getattr(given, "shape", None) != ():
        values = given.to_pylist() if hasattr(given, "to_pylist") else list(given)
        if len(values) != len(draft.nodes):
            raise InputError(f"there are {len(values)} limits for {len(draft.nodes)} nodes", place="max_degree")
        draft.max_degree[:] = [limit(value, f"max_degree[{v}]") for v, value in enumerate(values)]
    elif given is not None:
        if (draft.max_degree >= 0).all():
            draft.warn("--max-degree changes nothing, since every node has a limit of its own; leave it out")
        draft.max_degree[draft.max_degree < 0] = limit(given, "--max-degree")


def _apply_needs(draft: Draft, options: Options, tables: dict[str, Table]) -> None:
    everyone = tuple(range(len(draft.nodes)))
    if options.terminals is not None:
        draft.terminals = _chosen(draft, options.terminals, "--terminals", everyone)
    if options.leaves is not None:
        draft.leaves = _chosen(draft, options.leaves, "--leaves", draft.terminals)
    if options.root is not None:
        draft.root = draft.locate(options.root, "--root")
    if options.k is not None:
        draft.k = needs.count(options.k, "value", place="-k")
    if options.diameter is not None:
        draft.diameter = needs.count(options.diameter, "value", place="--diameter")
    if "groups" in tables:
        draft.groups = needs.groups_of_table(draft, tables["groups"])
    elif options.groups is not None:
        draft.groups = needs.groups_of(draft, options.groups, "groups")
    if options.demands is not None:
        if options.pairs is not None:
            raise InputError("--demands and --pairs both give the pairs; choose one")
        draft.pairs = needs.pairs_from_demands(draft, options)
    elif "pairs" in tables:
        draft.pairs = needs.pairs_of(draft, tables["pairs"], options)
    if options.demands is None and options.penalty_scale is not None:
        pairs = tables.get("pairs")
        if pairs is None or pairs.fitting("penalty") or not pairs.fitting("demand"):
            raise InputError("--penalty-scale needs --demands, or pairs with a demand column and no penalty column")
    if options.penalty is not None:
        draft.penalty = needs.penalty_of(draft, options.penalty, "penalty")
    needs.check_penalty(draft)
    if "fixed" in tables:
        draft.fixed.append(draft.links_of(tables["fixed"]))


def _apply_rules(draft: Draft, options: Options) -> None:
    draft.disjoint = options.disjoint or draft.disjoint
    if options.requirement is not None:
        draft.requirement = needs.default_requirement(options)
    if options.max_hops is not None:
        draft.max_hops = needs.count(options.max_hops, "value", place="--max-hops")
    if options.max_length is not None:
        draft.max_length = scalar(options.max_length, "length", place="--max-length")
    if isinstance(given := options.port_cost, Mapping) or (hasattr(given, "iloc") and not is_frame(given)):
        nodes = ints([draft.locate(node, "port_cost") for node, _ in given.items()])
        prices = [scalar(price, "port cost", place=f"port_cost[{node!r}]") for node, price in given.items()]
        draft.price_ports(nodes, floats(prices))
    elif given is not None and not needs.usual_port_cost(draft, scalar(given, "port cost", place="--port-cost")):
        draft.warn("--port-cost changes nothing, since every node has a price of its own; leave it out")


def _ignore(draft: Draft, parts: tuple[str, ...]) -> None:
    for part in parts:
        if part in ("pairs", "penalties"):
            draft.penalty = Additive()
            draft.pairs = tuple(replace(pair, penalty=None) for pair in draft.pairs if part == "penalties")
        elif hasattr(draft, part):
            setattr(draft, part, () if isinstance(getattr(draft, part), tuple) else None)


def _chosen(draft: Draft, given: Any, flag: str, everyone: tuple[int, ...]) -> tuple[int, ...]:
    """Nodes from `all`, from a list, or from text with commas, in which a name may be quoted."""
    if isinstance(given, str) and given == "all":
        if not everyone:
            raise draft.error("'all' means all terminals, and there are none; give --terminals", flag)
        return everyone
    if isinstance(given, str) and given not in draft.position:
        names = next(csv.reader([" ".join(given.splitlines())], skipinitialspace=True), [])
        if not any(names):
            raise draft.error("no node is named", flag)
        return draft.locate_all(filter(None, names), flag)
    return draft.locate_all([given] if isinstance(given, str) or not isinstance(given, Iterable) else given, flag)


def _account_for(draft: Draft, tables: list[Table], options: Options) -> None:
    """Say which columns were not used, and refuse a name in --columns that no table has."""
    for table in tables:
        draft.notes += table.notes
        loads = [repr(header) for header in table.spare() if is_about_traffic(header) and table.is_numeric(header)]
        if loads and "capacity" not in options.ignore:
            unused = f"{some(loads)} cannot change the design, since links have no capacity and no traffic is routed"
            draft.warn(f"{unused}; --ignore capacity confirms that")
        for role, home in (("port_cost", "sites"), ("forbidden", "candidate links")):
            for header in [header for header in table.fitting(role) if header not in table.used][:1]:
                draft.warn(f"{header!r} is read only among the {home}; move it there, or give --columns {role}=")
        if table.separator is not None and table.spare():
            draft.notes.append(f"columns not used: {some([repr(header) for header in table.spare()])}")
    headers = [header for table in tables for header in table.cells]
    for role, name in options.columns.items():
        if name and role != "cost" and not any(table.named(name) for table in tables):
            raise draft.error(f"no table has a column {name!r}{did_you_mean(name, headers)}", "--columns")


def _terminals_as_groups(instance: Instance) -> Instance:
    """Remove each terminal and make its neighbours a group."""
    flag = "--terminals-as-groups"
    if not instance.terminals:
        raise instance.error("there are no terminals; give --terminals", flag)
    if instance.pairs or instance.prizes is not None or instance.fixed or instance.directed:
        raise instance.error("it does not go with pairs, prizes, fixed links or a directed graph", flag)
    gone = mask_of(instance.n, instance.terminals)
    for v in (*(v for group in instance.groups for v in group), *([] if instance.root is None else [instance.root])):
        if gone[v]:
            raise instance.error(f"it would remove {brief(instance.names[v])}, the root or a group's member", flag)
    _, edges = listed(instance.edges)
    place = np.cumsum(~gone) - 1
    neighbours: dict[int, dict[int, None]] = {t: {} for t in instance.terminals}
    crossing = gone[edges.tail] != gone[edges.head]
    for u, v in zip(edges.tail[crossing].tolist(), edges.head[crossing].tolist(), strict=True):
        neighbours[u if gone[u] else v][v if gone[u] else u] = None
    for t, members in neighbours.items():
        if not members:
            raise instance.error(f"the terminal {brief(instance.names[t])} has no neighbour but terminals", flag)
    kept = ~(gone[edges.tail] | gone[edges.head])
    groups = (*instance.groups, *map(tuple, neighbours.values()))
    return replace(
        instance,
        nodes=tuple(node for node, removed in zip(instance.nodes, gone, strict=True) if not removed),
        edges=EdgeList(place[edges.tail[kept]], place[edges.head[kept]], edges.cost[kept]),
        max_degree=instance.max_degree[~gone],
        coordinates=None if instance.coordinates is None else instance.coordinates[~gone],
        port_cost=None if instance.port_cost is None else instance.port_cost[~gone],
        problem="group-steiner" if instance.problem else None,
        usual_problem=instance.usual_problem and "group-steiner",
        terminals=(),
        shapes=None,
        leaves=tuple(int(place[v]) for v in instance.leaves if not gone[v]),
        root=None if instance.root is None else int(place[instance.root]),
        groups=tuple(tuple(place[ints(group)].tolist()) for group in groups),
    )
