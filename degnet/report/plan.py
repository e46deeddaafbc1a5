"""The page that `degnet solve -o plan.html` writes: one result, for someone who has neither degnet nor the input."""

from itertools import compress
from typing import Any

import numpy as np

from degnet.formats.atomic import write_atomic
from degnet.formats.writers import facts
from degnet.model.instance import UNBOUNDED, Instance
from degnet.model.result import Result
from degnet.report.blocks import amount, percent, table
from degnet.report.grid import Grid, deflate
from degnet.report.html import filled
from degnet.report.scene import Scene

_MOST_CANDIDATES = 150_000


def write_page(instance: Instance, result: Result, path: str) -> None:
    write_atomic(path, page_of(instance, result))


def page_of(instance: Instance, result: Result) -> str:
    scene, said = Scene(instance, result, _MOST_CANDIDATES), list(facts.statements(result))
    tables = [own for s in facts.sheets(instance, result) for own in table(s.name, s.title, s.note, s.columns, s.rows)]
    is_undrawn = scene.candidates is None and len(instance.edges)
    remarks = scene.remarks + [f"the {len(instance.edges):,} candidate links are not drawn"] * bool(is_undrawn)
    return filled(
        "plan.html.j2",
        ("export.js", "tables.js", "layout.js", "picture.js", "viewer.js", "plan.js"),
        title=instance.name or "Network design",
        result=result,
        said={label: [text for own, text in said if own == label] for label, _ in said},
        figures=_figures(scene),
        remarks=remarks,
        tables=tables,
        picture=deflate(_picture(scene)) if np.isfinite(scene.points).any() else None,
    )


def _figures(scene: Scene) -> list[tuple[str, str]]:
    result = scene.result
    if result.objective is None:
        return []
    total = "total" if result.penalty or result.port_cost else scene.problem.measure
    figures = [(amount(result.objective), total), (amount(int((~scene.is_fixed).sum())), "new links")]
    figures += [(amount(int(scene.is_fixed.sum())), "existing links")] * bool(scene.is_fixed.any())
    return figures + [(percent(result.gap or 0), "gap to the lower bound")] * (result.status == "feasible")


def _picture(scene: Scene) -> dict[str, Any]:
    instance, links = scene.instance, scene.links
    grid = Grid(scene.points[np.isfinite(scene.points).all(axis=1)], scene.is_map, 99_999)
    roles = np.where(scene.is_site, None, "junction")  # type: ignore[call-overload]
    roles[scene.wanted] = "pair" if scene.problem.uses("pairs") else "group" if instance.groups else "terminal"
    if scene.root is not None:
        roles[scene.root] = "root"
    drawn: dict[str, Any] = {
        "steps": np.diff(links.tail, prepend=0).tolist(),
        "heads": links.head.tolist(),
        "existing": np.flatnonzero(scene.is_fixed).tolist(),
        "alone": np.flatnonzero(scene.used).tolist() if not len(links) else [],
        "conflict": np.flatnonzero(scene.in_conflict).tolist(),
        "unserved": grid.lines(scene.points[scene.unserved]),
        "candidates": grid.lines(scene.candidate_courses()),
    }
    if instance.shapes:
        courses = scene.link_courses()
        drawn["courses"] = [grid.lines(compress(courses, which)) for which in (~scene.is_fixed, scene.is_fixed)]
    limits = [limit if limit < UNBOUNDED else None for limit in instance.max_degree.tolist()]
    sites = grid.sites(list(instance.names), scene.points)
    return {"parts": [sites, {"limits": limits, "roles": roles.tolist()}, drawn], "directed": scene.directed}
