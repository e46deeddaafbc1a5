"""An instance in plain terms, for assertions."""

from degnet.model.edges import listed
from degnet.model.instance import UNBOUNDED


def links(instance):
    _, edges = listed(instance.edges)
    names = instance.names
    return [(names[u], names[v], c) for u, v, c in zip(edges.tail, edges.head, edges.cost.tolist(), strict=True)]


def fixed_links(instance):
    ids, _ = listed(instance.edges)
    return [link for e, link in zip(ids, links(instance), strict=True) if e in instance.fixed]


def limits(instance):
    return {name: b for name, b in zip(instance.names, instance.max_degree.tolist(), strict=True) if b < UNBOUNDED}


def named(instance, nodes):
    return [instance.names[v] for v in nodes]


def pairs(instance):
    return [(*named(instance, (p.source, p.target)), p.requirement, p.penalty) for p in instance.pairs]
