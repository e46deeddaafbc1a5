from itertools import combinations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import degnet
from degnet.formats import as_instance
from degnet.generators import generate
from degnet.lifting import lift
from degnet.reductions import reduce
from tests.enumeration import build


@pytest.mark.parametrize("name, parent", [("cover-to-arborescence", 0), ("cover-to-tree", 1)])
@settings(max_examples=25)
@given(elements=st.integers(4, 9), size=st.integers(1, 4), seed=st.integers(0, 10**6))
def test_the_degree_is_the_smallest_cover_unless_a_set_is_larger(name, parent, elements, size, seed):
    star = generate("set-cover", problem="group-steiner", elements=elements, sets=9, set_size=size, seed=seed)
    choices = (set(sets) for count in range(1, 10) for sets in combinations(range(1, 10), count))
    cover = next(len(sets) for sets in choices if all(sets & set(group) for group in star.groups))
    result = degnet.solve(reduce(star, name))
    lifted = lift(star, name, result)
    assert degnet.verify(star, lifted)
    assert cover <= result.objective <= max(cover, size + parent)
    assert lifted.lower_bound <= cover <= lifted.objective <= result.objective
    assert lifted.details["largest_set"] == size
    if cover > size + parent:
        assert (lifted.status, lifted.objective) == ("optimal", cover)


@pytest.mark.parametrize(
    "graph, cause",
    [
        (build([("r", "a", 1), ("r", "b", 2)], terminals=["r"], groups=[["a", "b"]]), "no set cover"),
        (build([("r", "a", 1), ("r", "b", 1)], groups=[["a", "b"]]), "no set cover"),
        (build([("r", "a", 1), ("r", "b", 1)], {"r": 1}, terminals=["r"], groups=[["a", "b"]]), "limit of r"),
        (build([("r", "a", 1, True), ("r", "b", 1)], terminals=["r"], groups=[["a", "b"]]), "fixed links"),
        (build([("r", "a", 1), ("r", "b", 1)], terminals=["r"]), "no element"),
    ],
)
def test_other_instances_are_refused(graph, cause):
    with pytest.raises(degnet.InputError, match=cause):
        reduce(as_instance(graph), "cover-to-tree")
