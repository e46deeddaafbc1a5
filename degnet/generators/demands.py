"""Terminals, leaves, groups, pairs and penalties drawn at random on a given graph."""

from dataclasses import replace
from typing import Any

import numpy as np

from degnet.generators.table import DEMANDS
from degnet.model.arrays import Floats, Ints, ints
from degnet.model.edges import CompleteEdges
from degnet.model.errors import InputError, did_you_mean
from degnet.model.instance import UNBOUNDED, Instance
from degnet.model.penalties import Additive, Capped, Coverage, Pair, Penalty
from degnet.model.problems import Problem, problem_named


def draw(instance: Instance, problem: str, seed: int = 0, **params: Any) -> Instance:
    """The instance with random demands for `problem`. Parameters that the problem does not use are ignored."""
    for key in params.keys() - DEMANDS.keys():
        raise InputError(f"there is no parameter {key!r}{did_you_mean(key, DEMANDS)}")
    values = {key: parameter.convert(key, params.get(key)) for key, parameter in DEMANDS.items()}
    n, rng = instance.n, np.random.default_rng([seed, 1])
    parts: dict[str, Any] = {"problem": problem}
    if values["max_degree"] is not None:
        parts["max_degree"] = np.where(instance.max_degree < UNBOUNDED, instance.max_degree, values["max_degree"])
    record = problem_named(problem)
    if "pairs" in record.needs:
        parts |= _pairs(instance, record, values, rng)
    elif "k" in record.needs:
        parts |= _k_demands(n, record, values, rng)
    elif "groups" in record.needs:
        parts["groups"] = tuple(_sample(n, values["group_size"], "group_size", rng) for _ in range(values["groups"]))
    elif "terminals" in record.needs:
        terminals = parts["terminals"] = _sample(n, values["terminals"] or min(n, max(2, n // 4)), "terminals", rng)
        if record.uses("leaves"):
            count = (len(terminals) + 1) // 2 if values["leaves"] is None else values["leaves"]
            parts["leaves"] = tuple(terminals[i] for i in _sample(len(terminals), count, "leaves", rng))
    return replace(instance, **parts)


def _sample(size: int, count: int, name: str, rng: np.random.Generator) -> tuple[int, ...]:
    if count > size:
        raise InputError(f"{name} is {count}, but there are only {size} to choose from")
    return tuple(sorted(rng.choice(size, count, replace=False).tolist()))


def _k_demands(n: int, problem: Problem, values: dict[str, Any], rng: np.random.Generator) -> dict[str, Any]:
    roots = {"none": 0 if "root" in problem.needs else None, "first": 0, "random": int(rng.integers(n))}
    root = roots[values["root"]]
    others = [v for v in range(n) if v != root]
    terminals = tuple(others[i] for i in _sample(len(others), values["terminals"] or 0, "terminals", rng))
    count = len(terminals or others)
    if (values["k"] or 0) > count:
        raise InputError(f"k is {values['k']}, but there are only {count} terminals")
    diameter = values["diameter"] if problem.uses("diameter") else None
    return {"root": root, "terminals": terminals, "k": values["k"] or max(1, 3 * count // 4), "diameter": diameter}


def _pairs(instance: Instance, problem: Problem, values: dict[str, Any], rng: np.random.Generator) -> dict[str, Any]:
    n = instance.n
    count = values["pairs"]
    # The i-th pair u > v in row order, found without listing them all.
    index = ints(_sample(n * (n - 1) // 2, count, "pairs", rng))
    u = ints((1 + np.sqrt(1 + 8 * index)) // 2)
    v = index - u * (u - 1) // 2
    wanted = rng.integers(1, values["requirement"] + 1, count)
    pairs = [Pair(*row) for row in zip(v.tolist(), u.tolist(), wanted.tolist(), strict=True)]
    if not problem.uses("penalties"):
        return {"pairs": tuple(pairs)}
    prices = np.ceil(_distances(instance, u, v) * wanted * values["penalty_scale"] * rng.uniform(0.2, 1.8, count))
    penalty: Penalty = Additive()
    if values["penalty"] == "capped":
        penalty = Capped(float(np.ceil(0.9 * prices.sum())))
    elif values["penalty"] == "coverage":
        sets = [tuple(sorted({i, int(j)})) for i, j in enumerate(rng.integers(count, size=count))]
        return {"pairs": tuple(pairs), "penalty": Coverage(tuple(zip(sets, prices.tolist(), strict=True)))}
    priced = tuple(replace(pair, penalty=price) for pair, price in zip(pairs, prices.tolist(), strict=True))
    return {"pairs": priced, "penalty": penalty}


def _distances(instance: Instance, u: Ints, v: Ints) -> Floats:
    """The cost of joining each pair alone, or 1 where no path does."""
    import igraph

    edges = instance.edges
    if isinstance(edges, CompleteEdges):
        return edges.take(edges.ids(u, v)).cost
    graph = igraph.Graph(instance.n, np.column_stack([edges.tail, edges.head]).tolist())
    weights = edges.cost.tolist()
    lengths = [graph.distances(a, b, weights)[0][0] for a, b in zip(u.tolist(), v.tolist(), strict=True)]
    return np.where(np.isfinite(lengths), lengths, 1.0)
