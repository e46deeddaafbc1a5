"""The steps of a rounding, from which each of its fractional solutions can be drawn again."""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

from degnet.model.arrays import Floats, Ints, ints
from degnet.model.instance import Instance
from degnet.model.links import Links
from degnet.model.vertex import Vertex


class _Event(NamedTuple):
    step: int
    phase: int
    value: float
    action: str
    subject: int  # a link's id, a node or a pair
    amount: float | None


class RoundingLog:
    """Step 0 is the relaxation, and each solve of an LP begins another. docs/relaxations.md lists the actions."""

    def __init__(self, start: Vertex) -> None:
        self._events: list[_Event] = []
        self._step = 0
        self._phase = 1
        self._value = start.value
        # The links that have had a share and are not yet taken or dropped.
        self._open = dict(zip(start.links.tolist(), start.x.tolist(), strict=True))
        self._taken: set[int] = set()

    def next_phase(self) -> None:
        """The next solution is one of another LP."""
        self._phase += 1

    def solved(self, value: float, links: Ints, x: Floats) -> None:
        """A new solution, in which the open links that are not listed are at 0."""
        self._step += 1
        self._value = value
        shares = dict.fromkeys(self._open, 0.0)
        shares.update(zip(links[x > 0].tolist(), x[x > 0].tolist(), strict=True))
        for link, share in shares.items():
            if link not in self._taken and share != self._open.get(link):
                self._open[link] = share
                self._add("move", link, share)

    def take(self, links: Iterable[int]) -> None:
        for link in map(int, links):
            if link not in self._taken:
                self._taken.add(link)
                self._add("take", link, self._open.pop(link, 0.0))

    def drop(self, links: Iterable[int]) -> None:
        """Links that have never had a share are left out, since they may be millions."""
        for link in map(int, links):
            if link in self._open:
                self._add("drop", link, self._open.pop(link))

    def drop_unused(self) -> None:
        self.drop([link for link, share in self._open.items() if not share])

    def set_limit(self, node: int, limit: float) -> None:
        if limit == math.inf:
            self._add("unlimit", node, None)
        else:
            self._add("limit", node, limit)

    def give_up(self, pair: int, unmet: float) -> None:
        self._add("give-up", pair, unmet)

    def finish(self, design: Ints) -> None:
        """Whatever is still open is decided as the design has it, and taken links that it lacks are pruned."""
        self.take(design)
        self.drop(list(self._open))
        for link in sorted(self._taken.difference(design.tolist())):
            self._add("prune", link, 1.0)

    def _add(self, action: str, subject: int, amount: float | None) -> None:
        self._events.append(_Event(self._step, self._phase, self._value, action, subject, amount))

    def records(self, instance: Instance) -> tuple[dict[str, Any], ...]:
        """The steps in the user's names."""
        on_links = [event.subject for event in self._events if event.action in ("move", "take", "drop", "prune")]
        link_names = iter(Links(instance).named(ints(on_links)))
        label, records = instance.nodes, []
        for event in self._events:
            record = {"step": event.step, "phase": event.phase, "value": event.value, "action": event.action}
            if event.action in ("limit", "unlimit"):
                record |= {"node": label[event.subject], "limit": event.amount}
            elif event.action == "give-up":
                pair = instance.pairs[event.subject]
                record |= {"source": label[pair.source], "target": label[pair.target], "x": event.amount}
            else:
                record |= next(link_names) | {"x": event.amount}
            records.append(record)
        return tuple(records)
