"""What a planner is told about a result. The page and the workbook both show exactly this."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from degnet.formats.writers.design import design_of
from degnet.model.arrays import Ints, ints, mask_of
from degnet.model.instance import UNBOUNDED, Instance
from degnet.model.problems import problem_named
from degnet.model.result import Result
from degnet.model.step import reaches
from degnet.model.summary import STOPS, VERDICTS, rule_rows
from degnet.model.words import counted


@dataclass(frozen=True)
class Sheet:
    """A table. Each column has a title and one of the report's kinds."""

    name: str
    title: str
    columns: dict[str, Any]
    rows: list[list[Any]]
    note: str = ""


def in_conflict(instance: Instance, result: Result) -> Ints:
    """The sites that the reason for no design names, and those that its remedy gives more ports."""
    reason = result.reason or {}
    return ints(
        [instance.position[name] for name in dict.fromkeys([*reason.get("nodes", ()), *reason.get("extra_ports", ())])]
    )


def statements(result: Result) -> Iterator[tuple[str, str]]:
    """The question, the answer and how far it is proved, in sentences."""
    yield "Task", problem_named(result.problem).goal
    yield from ((label.capitalize(), text) for label, text in rule_rows(result.rules))
    yield "Result", VERDICTS[result.status]
    reason = result.reason or {}
    yield from ((label, reason[key]) for label, key in (("Why", "message"), ("Remedy", "remedy")) if reason.get(key))
    yield from (("Proved", text) for text in _proved(result))
    yield "Method", f"{result.method}, {result.seconds:.2f} s{STOPS.get(result.stopped or '', '')}"
    yield from (("Note", note) for note in result.notes)


def _proved(result: Result) -> Iterator[str]:
    bound, certified = result.lower_bound or 0.0, result.certified_bound or 0.0
    if result.status == "infeasible":
        yield "No design meets every rule and keeps every limit."
    elif result.objective is not None:
        limits = f"exceeds a limit by up to {result.degree_excess}" if result.degree_excess else "keeps every limit"
        yield f"A separate checker confirmed that the design meets every rule and {limits}, and recomputed its figures."
    if result.status == "optimal":
        yield "No design within the limits is better."
    elif bound:
        saving = f", so a better one could save at most {result.gap or 0:.2%}" if result.status == "feasible" else ""
        yield f"No design within the limits is below {bound:,.10g}{saving}."
    if bound and reaches(certified, bound, 0.0):
        yield "That rests on a certificate, which degnet verify can check from the JSON result without a solver."
    elif bound:
        rest = (
            f"A certificate in the JSON result proves {certified:,.10g} of that bound; the rest"
            if certified
            else "That"
        )
        yield f"{rest} rests on the solver's search."
    if result.guarantee:
        yield f"Its algorithm guarantees {result.guarantee['statement']}."


def sheets(instance: Instance, result: Result) -> list[Sheet]:
    """The tables that have rows. The design's links come last."""
    design = design_of(instance, result)
    is_fixed = mask_of(len(result.edges), design.fixed).tolist()
    links = [
        [str(u), str(v), "existing" if old else "new", cost]
        for (u, v, cost), old in zip(result.edges, is_fixed, strict=True)
    ]
    pairs = [
        [str(pair["source"]), str(pair["target"]), pair.get("requirement"), instance.pairs[pair["pair"]].penalty]
        for pair in result.unserved
    ]
    savings = [[str(row["node"]), row["saving"], "yes" if row["proved"] else "no"] for row in result.port_savings]
    ends = {"From": "text", "To": "text"}
    found = [
        _costs(result, links),
        _ports(instance, result),
        Sheet("unserved", "Pairs that are not served", ends | {"Routes wanted": "count", "Penalty": "number"}, pairs),
        Sheet(
            "savings",
            "What one more port saves",
            {"Site": "text", "Saving": "number", "Proved": "choice"},
            savings,
            "The design was solved again with one more port at each site. Savings at several sites do not add up.",
        ),
        Sheet("links", "Links", ends | {"Kind": "choice", "Cost": "number"}, links),
    ]
    return [sheet for sheet in found if sheet.rows]


def _costs(result: Result, links: list[list[Any]]) -> Sheet:
    rows: list[list[Any]] = []
    if result.objective is not None and not problem_named(result.problem).by_degree:
        for kind in ("new", "existing"):
            if own := [cost for _, _, its, cost in links if its == kind]:
                rows.append([counted(len(own), f"{kind} link"), math.fsum(own)])
        rows += [[counted(2 * len(links), "port"), result.port_cost]] * (result.port_cost is not None)
        unpaid = f"{counted(len(result.unserved), 'pair')} not served" if result.unserved else "Prizes left out"
        rows += [[unpaid, result.penalty]] * bool(result.penalty) + [["Total", result.objective]]
    shares = [[*row, row[1] / result.objective if result.objective else None] for row in rows]
    return Sheet("costs", "Cost", {"Part": "text", "Amount": "number", "Share": "percent"}, shares)


def _ports(instance: Instance, result: Result) -> Sheet:
    """For a design its sites, and else those in conflict. A mere point of a street is listed only if it is full."""
    used, limits = Counter(str(end) for edge in result.edges for end in edge[:2]), instance.max_degree.tolist()
    if result.objective is None:
        extra = (result.reason or {}).get("extra_ports", {})
        rows = [
            [instance.names[v], limits[v] if limits[v] < UNBOUNDED else None, extra.get(instance.names[v])]
            for v in in_conflict(instance, result).tolist()
        ]
        return Sheet("conflict", "Sites in conflict", {"Site": "text", "Limit": "count", "Ports to add": "count"}, rows)
    prices = np.zeros(instance.n) if instance.port_cost is None else instance.port_cost
    sites, rows = instance.shapes and instance.shapes.sites, []
    for name in map(str, result.nodes):
        v, count = instance.position[name], used[name]
        state = "over its limit" if count > limits[v] else "full" if count == limits[v] else "has a port to spare"
        paid = None if result.port_cost is None else float(prices[v]) * count
        if not sites or name in sites or count >= limits[v]:
            rows.append([name, count, *((limits[v], state) if limits[v] < UNBOUNDED else (None, None)), paid])
    columns = {"Site": "text", "Ports used": "count", "Limit": "count", "State": "choice", "Cost of ports": "number"}
    return Sheet("ports", "Ports at each site", columns, rows)
