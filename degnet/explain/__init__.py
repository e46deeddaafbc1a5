"""Why an instance has no design, in the user's names."""

from degnet.explain.structure import obstacles
from degnet.model.instance import UNBOUNDED, Instance
from degnet.model.reasons import EXCLUDED, Reason, named, reason
from degnet.model.run import Infeasible, Run
from degnet.model.words import plural, some

_MOST_SECONDS = 5.0  # spent on explaining, within the time limit
_BY_COUNTING = ("too-few-nodes", "fixed-cycle", "too-few-ports", "port-total", "hop-total")  # no link mends these
_MOST_EDGES = 100_000


def rule_out(instance: Instance) -> None:
    """Raise `Infeasible` if there is a plain reason, so that no algorithm need look for one."""
    for found in obstacles(instance):
        raise Infeasible(found)


def unexplained(instance: Instance) -> Reason:
    """The reason for a proof of infeasibility that came with none."""
    limited = (instance.max_degree < UNBOUNDED).any()
    what = "keeps every limit" if limited or instance.diameter is None else f"has a diameter of {instance.diameter}"
    if instance.max_hops is not None:
        what = f"{'keeps every limit and ' * bool(limited)}stays within {plural(instance.max_hops, 'hop')} of the root"
    return reason(instance, "search", f"Only the search shows that no design {what}; no simpler cause was found.")


def complete(instance: Instance, given: Reason, run: Run) -> Reason:
    """The same reason or a better one, with the limits that are to blame and the ports that would mend it."""
    found, limited = given.copy(), bool((instance.max_degree < UNBOUNDED).any())
    mendable = limited and found["kind"] in ("search", "too-few-ports", "port-total", "hop-total")
    if mendable and len(instance.edges) <= _MOST_EDGES:
        found = _with_ports(instance, found, run)
    others = [given.get("remedy")] * (mendable and given.get("remedy") != found.get("remedy"))
    for note in instance.notes if found["kind"] not in _BY_COUNTING else ():
        if note.startswith(EXCLUDED):
            others.append(f"Allowing what was excluded may help: {note.removeprefix(EXCLUDED)}.")
    if remedy := " ".join(filter(None, [found.get("remedy"), *others])):
        found["remedy"] = remedy
    return found


def _with_ports(instance: Instance, given: Reason, run: Run) -> Reason:
    from degnet.explain.ports import diagnose

    found, deadline = given.copy(), min(run.deadline, run.clock() + _MOST_SECONDS)
    shortage = diagnose(instance, run.child(step=1.0, deadline=deadline, options={}))
    if shortage.conflict and given["kind"] == "search":
        nodes = shortage.conflict
        message = (
            f"The limits of {named(instance, nodes)} conflict: no design keeps them all, even in fractions of links."
        )
        if len(nodes) == 1:
            limit = plural(instance.max_degree[nodes[0]], "link")
            message = f"Every design needs more than {limit} at {named(instance, nodes)}."
        found = reason(instance, "limits", message, nodes)
    if shortage.hopeless:
        found["remedy"] = "More ports would not help."
    elif shortage.extra:
        total = plural(sum(shortage.extra.values()), "more port")
        where = some([f"{count} at {instance.names[v]}" for v, count in shortage.extra.items()], 12)
        found["remedy"] = (
            f"A design exists with {total}: {where}. {'No fewer will' if shortage.fewest else 'Fewer may'} do."
        )
        found["extra_ports"] = {instance.names[v]: count for v, count in shortage.extra.items()}
        found["fewest"] = shortage.fewest
    return found
