"""From a `Vertex` to the fields of a relaxation, which name nodes as the user does, and back.

Both ways take the posed instance, whose links have their own costs, without those of the ports.
"""

import math

import numpy as np

from degnet.model.arrays import Ints, floats, ints
from degnet.model.errors import InputError
from degnet.model.fractional import Fractional, Record, Share, renamed
from degnet.model.instance import Instance
from degnet.model.links import Links
from degnet.model.vertex import DEGREE_LP, RANDOM_TREE_LP, Restrictions, Vertex, expected_penalty

_COST_TOLERANCE = 1e-9


def labelled(instance: Instance, links: Links, vertex: Vertex, restrictions: Restrictions | None) -> Record:
    """The fields that describe the solution."""
    fields: Record = {"value": vertex.value, "rounds": vertex.rounds}
    fields["status"] = "optimal" if vertex.is_optimal else "feasible"
    if vertex.lp == RANDOM_TREE_LP:
        cheapest = min(vertex.trees, key=lambda tree: tree["value"])
        return fields | {
            "trees": vertex.trees,
            "edges": tree_edges(instance, cheapest),
            "cuts": tuple(cheapest["cuts"]),
        }

    names, costs = links.named(vertex.links), instance.edges.take(vertex.links).cost.tolist()
    fields["edges"] = tuple(
        Share(name["source"], name["target"], cost, x)
        for name, cost, x in zip(names, costs, vertex.x.tolist(), strict=True)
    )
    fields["keys"] = tuple(name["key"] for name in names if "key" in name)

    label, limits = instance.nodes, (restrictions or Restrictions()).limits_of(instance)
    unmet = vertex.unmet.tolist() or [0.0] * len(instance.pairs)
    fields["pairs"] = tuple(
        {"pair": i, "source": label[pair.source], "target": label[pair.target], "requirement": pair.requirement}
        | {"unmet": unmet[i]}
        for i, pair in enumerate(instance.pairs)
    )
    if len(vertex.unmet):
        fields["penalty"] = expected_penalty(instance, vertex.unmet)
    if vertex.lp == DEGREE_LP:
        shares = zip(instance.terminals, vertex.reached.tolist(), strict=True)
        fields["terminals"] = tuple({"node": label[v], "y": y} for v, y in shares if y)
        limits = np.full(instance.n, math.inf)
    fields["prices"] = tuple(
        {"node": label[v], "max_degree": _limit(limits[v]), "price": price} for v, price in vertex.prices.items()
    )
    fields["cuts"] = tuple(
        renamed(cut, label.__getitem__) | ({"links": links.named(cut["links"])} if "links" in cut else {})
        for cut in vertex.cuts
    )
    return fields


def tree_edges(instance: Instance, tree: Record) -> tuple[Share, ...]:
    """The edges with x > 0 of a random tree. A leaf has the name of its site."""
    own_nodes = dict(zip(instance.names, instance.nodes, strict=True))
    names = [
        f"cluster {cluster}" if site is None else own_nodes.get(site, site) for cluster, site in enumerate(tree["site"])
    ]
    return tuple(
        Share(names[parent], names[cluster], length, x)
        for cluster, (parent, length, x) in enumerate(zip(tree["parent"], tree["length"], tree["x"], strict=True))
        if parent >= 0 and x
    )


def labelled_restrictions(instance: Instance, links: Links, restrictions: Restrictions) -> Record:
    return {
        "taken": links.named(restrictions.taken),
        "dropped": links.named(restrictions.dropped),
        "allowed": None if restrictions.allowed is None else links.named(restrictions.allowed),
        "limits": [{"node": instance.nodes[v], "max_degree": _limit(b)} for v, b in restrictions.limits.items()],
    }


def _limit(limit: float) -> float | None:
    return None if limit == math.inf else int(limit) if float(limit).is_integer() else float(limit)


def vertex_of(instance: Instance, links: Links, relaxation: Fractional) -> Vertex:
    """The solution of a relaxation that has one. What the instance lacks raises `InputError`."""
    assert relaxation.value is not None
    common: Record = {"lp": relaxation.lp, "value": relaxation.value, "rounds": relaxation.rounds}
    common["is_optimal"] = relaxation.status == "optimal"
    if relaxation.lp == RANDOM_TREE_LP:
        return Vertex(**common, trees=relaxation.trees)

    ids = _ids_of_edges(instance, links, relaxation)
    order = np.argsort(ids)
    if [pair["pair"] for pair in relaxation.pairs] != list(range(len(instance.pairs))):
        raise InputError("its pairs are not those of the instance")
    unmet = floats([pair["unmet"] for pair in relaxation.pairs])
    reached = np.zeros(instance.n)
    for terminal in relaxation.terminals:
        reached[links.node(terminal["node"])] = terminal["y"]
    return Vertex(
        **common,
        links=ids[order],
        x=floats([edge.x for edge in relaxation.edges])[order],
        unmet=unmet if instance.posed_as.uses("penalties") or unmet.any() else floats([]),
        reached=reached[ints(instance.terminals)] if relaxation.lp == DEGREE_LP else floats([]),
        prices={links.node(price["node"]): price["price"] for price in relaxation.prices},
        cuts=tuple(
            renamed(cut, links.node)
            | ({"links": [links.find(link) for link in cut["links"]]} if "links" in cut else {})
            for cut in relaxation.cuts
        ),
    )


def _ids_of_edges(instance: Instance, links: Links, relaxation: Fractional) -> Ints:
    keys = relaxation.keys or (0,) * len(relaxation.edges)
    ids = ints([links.between(u, v, key)[0] for (u, v, _, _), key in zip(relaxation.edges, keys, strict=True)])
    seen = set()
    for (u, v, cost, x), link, true_cost in zip(relaxation.edges, ids, instance.edges.take(ids).cost, strict=True):
        if not math.isclose(cost, true_cost, rel_tol=_COST_TOLERANCE):
            raise InputError(f"the link from {u} to {v} costs {true_cost:.12g}, not {cost:.12g}")
        if not 0 < x <= 1:
            raise InputError(f"the link from {u} to {v} has x = {x:g}, which is not above 0 and at most 1")
        if link in seen:
            raise InputError(f"the link from {u} to {v} is listed twice")
        seen.add(link)
    return ids


def restrictions_of(links: Links, relaxation: Fractional) -> Restrictions | None:
    if not (stated := relaxation.restrictions):
        return None

    def ids(key: str) -> Ints:
        return np.unique(ints([links.find(name) for name in stated.get(key) or ()]))

    limits = {
        links.node(entry["node"]): math.inf if entry.get("max_degree") is None else entry["max_degree"]
        for entry in stated.get("limits") or ()
    }
    return Restrictions(ids("taken"), ids("dropped"), None if stated.get("allowed") is None else ids("allowed"), limits)
