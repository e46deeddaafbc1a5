"""A relaxation that is changed in any claim is rejected."""

import json
from functools import cache

import pytest
from hypothesis import given
from hypothesis import strategies as st

import degnet
from degnet.generators import generate
from tests.enumeration import build

pytestmark = pytest.mark.filterwarnings("ignore:the instance names the problem")
KINDS = {
    "tree": ("geometric", {"problem": "spanning-tree", "n": 25, "max_degree": 2, "seed": 1}, None),
    "ring": ("hubs", {"problem": "two-connected", "n": 12, "max_degree": 3}, "cuts"),
    "pairs": ("hubs", {"problem": "survivable", "n": 14, "max_degree": 2, "requirement": 2}, None),
    "terminals": ("hubs", {"problem": "steiner-tree", "n": 14, "max_degree": 2}, None),
    "prizes": ("hubs", {"problem": "prize-collecting", "n": 14, "max_degree": 2, "penalty_scale": 3}, None),
    "groups": ("geometric", {"problem": "group-steiner", "n": 20}, None),
    "degree": ("gap", {"delta": 4}, None),
}


@cache
def _solved(kind):
    family, params, lp = KINDS[kind]
    instance = generate(family, **params)
    return instance, json.dumps(degnet.relax(instance, lp=lp).to_dict())


def solved(kind):
    instance, text = _solved(kind)
    return instance, json.loads(text)


def worth_again(data):
    data["value"] = sum(edge["cost"] * edge["x"] for edge in data["edges"]) + (data["penalty"] or 0)
    data["lower_bound"] = None


@pytest.mark.parametrize("kind", KINDS)
def test_no_link_can_go(kind):
    instance, data = solved(kind)
    assert degnet.verify(instance, data)
    for gone in range(len(data["edges"])):
        changed = data | {"edges": data["edges"][:gone] + data["edges"][gone + 1 :]}
        if kind != "degree":
            worth_again(changed)
        assert not degnet.verify(instance, changed)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("factor", [0.999, 1.001])
def test_the_value_cannot_change(kind, factor):
    instance, data = solved(kind)
    assert not degnet.verify(instance, data | {"value": data["value"] * factor})


@pytest.mark.parametrize("kind", KINDS)
def test_a_higher_bound_is_neither_verified_nor_rounded(kind):
    instance, data = solved(kind)
    data["lower_bound"] = data["value"] + 2
    assert not degnet.verify(instance, data)
    with pytest.raises(degnet.InputError, match=r"not true|no algorithm rounds|leave --lp out"):
        degnet.Relaxation.from_dict(data, instance).round()


@pytest.mark.parametrize("kind", KINDS)
def test_optimality_rests_on_the_multipliers(kind):
    instance, data = solved(kind)
    for cut in [*data["cuts"], *(cut for tree in data["trees"] for cut in tree["cuts"])]:
        cut["multiplier"] /= 2
    assert "multipliers" in degnet.verify(instance, data | {"lower_bound": None}).reason


@pytest.mark.parametrize("kind", ["tree", "ring", "pairs", "terminals", "prizes"])
def test_a_feasible_point_is_not_passed_as_optimal(kind):
    instance, data = solved(kind)
    first = degnet.Relaxation.from_dict(data, instance)
    worse = next(r for e in first.edges if (r := first.resolve(drop=[e])).value and r.value > first.value * 1.0001)
    forged = data | {key: worse.to_dict()[key] for key in ("edges", "value", "pairs", "penalty")}
    assert "may not be optimal" in degnet.verify(instance, forged).reason
    assert degnet.verify(instance, forged | {"status": "feasible", "is_bound": False}).unchecked


def test_a_subtour_of_fractions_is_found():
    inner = [(u, v, 1) for u, v in ("ab", "bc", "ac")]
    graph = build([*inner, ("c", "d", 5), ("a", "d", 5)], problem="spanning-tree")
    data = degnet.relax(graph).to_dict()
    shares = [*((*link, 0.8) for link in inner), ("c", "d", 5, 0.3), ("a", "d", 5, 0.3)]
    data["edges"] = [dict(zip(("source", "target", "cost", "x"), share, strict=True)) for share in shares]
    worth_again(data)
    assert "the links among a, b, c add up to more" in degnet.verify(graph, data).reason


def test_a_cut_node_of_fractions_is_found():
    bow_tie = [(u, v, 1) for u, v in ("ab", "bc", "ac", "cd", "de", "ce")]
    graph = build([*bow_tie, ("a", "e", 9)], problem="two-connected")
    data = degnet.relax(graph, lp="cuts").to_dict()
    data["edges"] = [{"source": u, "target": v, "cost": cost, "x": 1} for u, v, cost in bow_tie]
    worth_again(data)
    assert "without c" in degnet.verify(graph, data).reason


def places(value):
    for key, inner in value.items() if isinstance(value, dict) else enumerate(value[:3]):
        yield value, key
        if isinstance(inner, dict | list):
            yield from places(inner)


@pytest.mark.parametrize("kind", KINDS)
@given(data=st.data())
def test_a_damaged_file_gives_a_verdict_or_a_plain_error(kind, data):
    instance, stored = solved(kind)
    value = stored["value"]
    holder, key = data.draw(st.sampled_from(list(places(stored))))
    holder[key] = data.draw(st.sampled_from([None, "x", -1, 0, 0.25, 10**9, [], {}, [[]], [{}], True]))
    try:
        assert not degnet.verify(instance, stored) or stored["value"] == value
        assert degnet.verify(instance, degnet.Relaxation.from_dict(stored, instance).round())
    except degnet.InputError as error:
        assert error.cause
