"""What to tell the user about the parts of an instance that a problem does not use."""

from collections.abc import Iterator

from degnet.model.errors import warn
from degnet.model.instance import Instance
from degnet.model.penalties import Additive
from degnet.model.problems import Problem, problem_named, users_of

# Each part in words, and the options that give it, with their flags.
_PARTS: dict[str, tuple[str, dict[str, str]]] = {
    "terminals": ("terminals", {"terminals": "--terminals"}),
    "leaves": ("required leaves", {"leaves": "--leaves"}),
    "groups": ("groups", {"groups": "--groups", "terminals_as_groups": "--terminals-as-groups"}),
    "pairs": ("pairs", {"pairs": "--pairs", "demands": "--demands"}),
    "penalties": ("penalties", {"penalty_scale": "--penalty-scale", "penalty": "penalty="}),
    "prizes": ("node prizes", {}),
    "root": ("root", {"root": "--root"}),
    "k": ("k", {"k": "-k"}),
    "requirement": ("requirement", {"requirement": "--requirement"}),
    "disjoint": ("rule for separate routes", {"disjoint": "--disjoint"}),
    "port_cost": ("prices of ports", {"port_cost": "--port-cost"}),
}


def notes_on_unused(instance: Instance, name: str) -> Iterator[str]:
    """A note on each such part. It is a warning too, unless the part came with the file and every design meets it."""
    problem = problem_named(name)
    for part in _present(instance):
        if problem.uses(part) or _is_used_otherwise(instance, problem, part):
            continue
        (words, options), (user, *more) = _PARTS[part], users_of(part)
        users = f"a problem that does, such as {user}" if more else f"--problem {user}"
        if flags := [flag for option, flag in options.items() if option in instance.given]:
            yield warn(f"{name} does not use {' or '.join(flags)}; leave it out, or use {users}")
        elif _is_restated(instance, problem, part) or (part == "penalties" and not problem.uses("pairs")):
            continue
        elif part == "terminals" and problem.connectivity and instance.shapes and instance.shapes.sites:
            remedy = "steiner-tree and survivable join the sites alone, and --ignore terminals confirms this"
            yield warn(f"{name} joins every point where streets meet or end; {remedy}")
        elif _is_implied(instance, problem, part):
            yield f"the instance's {words} cannot change a {name} design"
        else:
            yield warn(f"{name} does not use the instance's {words}; give --ignore {part}, or use {users}")


def _is_used_otherwise(instance: Instance, problem: Problem, part: str) -> bool:
    """A requirement is also that of the pairs which state none, and hops are counted from the root."""
    if part == "requirement":
        return bool(instance.pairs) and (problem.uses("pairs") or "requirement" not in instance.given)
    if part == "disjoint":
        return problem.connectivity == 2 and instance.disjoint == "nodes"
    return part == "root" and instance.max_hops is not None


def _present(instance: Instance) -> list[str]:
    priced = not isinstance(instance.penalty, Additive) or any(pair.penalty is not None for pair in instance.pairs)
    values = {name: priced if name == "penalties" else getattr(instance, name) for name in _PARTS}
    return [name for name, value in values.items() if (value if isinstance(value, tuple | bool) else value is not None)]


def _is_implied(instance: Instance, problem: Problem, part: str) -> bool:
    if not problem.connectivity:
        return part == "penalties"
    if part == "pairs":
        routes = (problem.uses("requirement") and instance.requirement) or problem.connectivity
        return all(pair.requirement <= routes for pair in instance.pairs)
    return part in ("terminals", "root", "groups", "prizes")


def _is_restated(instance: Instance, problem: Problem, part: str) -> bool:
    """Whether the part is used under another name: a rooted STP file's prizes are also pairs from the root."""
    root, prizes = instance.root, instance.prizes
    if root is None or prizes is None or not set(instance.terminals) <= {root}:
        return False
    paid = {(pair.source, pair.target, pair.penalty) for pair in instance.pairs if pair.penalty}
    same = paid == {(root, v, prize) for v, prize in enumerate(prizes.tolist()) if prize and v != root}
    as_pairs = problem.uses("penalties") and part in ("terminals", "root", "prizes")
    return same and (as_pairs or (problem.uses("prizes") and part == "pairs"))
