"""What a prize-collecting design pays for the pairs that it leaves unmet."""

import math
import random
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import combinations

from degnet.model.errors import InputError

_SPOT_CHECKS = 200
_TOLERANCE = 1e-9


@dataclass(frozen=True)
class Pair:
    """Two nodes, by position, that want `requirement` edge-disjoint paths."""

    source: int
    target: int
    requirement: int = 1
    penalty: float | None = None


@dataclass(frozen=True)
class Additive:
    """The sum of the unmet pairs' own penalties."""

    def value(self, pairs: Sequence[Pair], unmet: Iterable[int]) -> float:
        return math.fsum(pairs[i].penalty or 0.0 for i in unmet)


@dataclass(frozen=True)
class Capped:
    """The same sum, up to `cap`."""

    cap: float

    def value(self, pairs: Sequence[Pair], unmet: Iterable[int]) -> float:
        return min(self.cap, Additive().value(pairs, unmet))


@dataclass(frozen=True)
class Coverage:
    """Sets of pairs with a penalty each, paid once if any pair of the set is unmet."""

    sets: tuple[tuple[tuple[int, ...], float], ...]

    def value(self, pairs: Sequence[Pair], unmet: Iterable[int]) -> float:
        lost = set(unmet)
        return math.fsum(penalty for members, penalty in self.sets if not lost.isdisjoint(members))


@dataclass(frozen=True)
class Oracle:
    """A user's monotone submodular function of the frozenset of the unmet pairs' positions."""

    function: Callable[[frozenset[int]], float]

    def value(self, pairs: Sequence[Pair], unmet: Iterable[int]) -> float:
        lost = frozenset(int(i) for i in unmet)
        answer = self.function(lost)
        try:
            number = float(answer)
        except (TypeError, ValueError):
            number = math.nan
        if not 0 <= number < math.inf:
            raise InputError(f"the penalty of {_show(lost)} is {answer!r}, not a finite number of 0 or more")
        return number

    def spot_check(self, pairs: Sequence[Pair]) -> None:
        """Look for sets on which the function is not monotone or not submodular: all of them up to six pairs."""
        count = len(pairs)
        if self.value(pairs, ()) != 0:
            raise InputError("the penalty of the empty set must be 0")
        if count <= 6:
            bases = [set(base) for size in range(count) for base in combinations(range(count), size)]
            trials = [(base, i, j) for base in bases for i in range(count) for j in range(i, count)]
        else:
            rng = random.Random(0)
            draws = [rng.sample(range(count), rng.randint(2, count)) for _ in range(_SPOT_CHECKS)]
            trials = [(set(draw[2:]), draw[0], draw[1]) for draw in draws]
        for base, i, j in trials:
            sets = (base, base | {i}, base | {j}, base | {i, j})
            neither, first, second, both = (self.value(pairs, s) for s in sets)
            slack = _TOLERANCE * max(neither, first, second, both)
            if first < neither - slack:
                raise InputError(
                    f"the penalty is not monotone: {_show(base)} costs {neither:g} but {_show(sets[1])} costs {first:g}"
                )
            if i != j and first + second < neither + both - slack:
                raise InputError(
                    f"the penalty is not submodular: {_show(sets[1])} and {_show(sets[2])} cost {first + second:g} "
                    f"together, less than the {neither + both:g} of their union and intersection"
                )


Penalty = Additive | Capped | Coverage | Oracle


def _show(members: Iterable[int]) -> str:
    return "{" + ", ".join(map(str, sorted(members))) + "}"
