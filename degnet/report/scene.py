"""What a picture of one result shows, for `--plot` and for the page."""

from functools import cached_property

import numpy as np

from degnet.formats.geo.systems import WGS84, transform
from degnet.formats.writers.design import design_of
from degnet.formats.writers.facts import in_conflict
from degnet.model.arrays import Floats, Ints, Mask, ints, mask_of
from degnet.model.edges import EdgeList, listed
from degnet.model.instance import Instance
from degnet.model.problems import problem_named
from degnet.model.result import Result
from degnet.report.placing import positions


class Scene:
    """Nodes are the instance's. Candidate links are left out if they are more than `most_candidates`, or every pair."""

    def __init__(self, instance: Instance, result: Result, most_candidates: int) -> None:
        self.instance, self.result, self.problem = instance, result, problem_named(result.problem)
        self._design = design = design_of(instance, result)
        members, own = ints([instance.position[name] for name in design.names]), listed(design.edges)[1]
        self.links, self.used = EdgeList(members[own.tail], members[own.head], own.cost), mask_of(instance.n, members)
        self.is_fixed, self.directed = mask_of(len(own), design.fixed), design.directed
        few = isinstance(instance.edges, EdgeList) and len(instance.edges) <= min(
            most_candidates, 100 + 20 * instance.n
        )
        self.candidates = listed(instance.edges)[1] if few else None
        self.points, self.is_scaled = positions(instance, self.candidates, self.links)
        self.is_map = self.is_scaled and instance.geographic
        self.in_conflict = mask_of(instance.n, in_conflict(instance, result))
        ends = [[instance.position[str(pair[end])] for end in ("source", "target")] for pair in result.unserved]
        self.unserved = ints(ends).reshape(-1, 2)

    @cached_property
    def is_site(self) -> Mask:
        """False at a mere point of a street."""
        sites = self.instance.shapes and self.instance.shapes.sites
        return np.array([not sites or name in sites for name in self.instance.names], dtype=np.bool_)

    @property
    def wanted(self) -> Ints:
        """The nodes that the problem asks for, unless it asks for all."""
        instance = self.instance
        if self.problem.uses("pairs"):
            return ints([v for pair in instance.pairs for v in (pair.source, pair.target)])
        prized = [] if instance.prizes is None else np.flatnonzero(instance.prizes).tolist()
        wanted = [*instance.terminals, *instance.leaves, *prized, *(v for group in instance.groups for v in group)]
        return ints([] if self.problem.connectivity else wanted)

    @property
    def root(self) -> int | None:
        """The root, where it matters."""
        return self.instance.root if not self.problem.connectivity or "max_hops" in self.result.rules else None

    @property
    def remarks(self) -> list[str]:
        """What a reader should know about the positions."""
        coordinates = self.instance.coordinates
        unplaced = 0 if coordinates is None else int(np.isnan(coordinates).any(axis=1).sum())
        remarks = [] if self.is_scaled else ["no coordinates: positions show the structure only"]
        return remarks + [f"{unplaced} nodes without coordinates are placed among their neighbours"] * bool(unplaced)

    def link_courses(self) -> list[Floats]:
        return self._courses(self._design, self.links)

    def candidate_courses(self) -> list[Floats]:
        return [] if self.candidates is None else self._courses(self.instance, self.candidates)

    def _courses(self, owner: Instance, edges: EdgeList) -> list[Floats]:
        """Straight lines, but for those of the owner's edges that have a course on a map."""
        courses = list(np.stack([self.points[edges.tail], self.points[edges.head]], axis=1))
        if (shapes := owner.shapes) and not self.remarks:
            drawn = transform(shapes.points, shapes.crs, WGS84) if owner.geographic else shapes.points
            for e, course in shapes.courses(drawn):
                courses[e] = course
        return courses
