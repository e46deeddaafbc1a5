"""What to tell the user about the parts of an instance that a problem does not use."""

from collections.abc import Iterator
from typing import NamedTuple

from degnet.model.errors import warn
from degnet.model.instance import Instance
from degnet.model.penalties import Additive
from degnet.model.problems import DEGREE_PROBLEMS, PAIR_PROBLEMS, SPANNING_PROBLEMS, STEINER_PROBLEMS


class _Part(NamedTuple):
    words: str
    options: dict[str, str]  # those that give it, with their flags
    problems: tuple[str, ...]  # those that use it


_TREES = (*STEINER_PROBLEMS, *DEGREE_PROBLEMS)
_PARTS = {
    "terminals": _Part("terminals", {"terminals": "--terminals"}, _TREES),
    "leaves": _Part("required leaves", {"leaves": "--leaves"}, ("terminal-steiner",)),
    "groups": _Part(
        "groups", {"groups": "--groups", "terminals_as_groups": "--terminals-as-groups"}, ("group-steiner",)
    ),
    "pairs": _Part(
        "pairs", {"pairs": "--pairs", "demands": "--demands", "requirement": "--requirement"}, PAIR_PROBLEMS
    ),
    "penalties": _Part("penalties", {"penalty_scale": "--penalty-scale", "penalty": "penalty="}, ("prize-collecting",)),
    "prizes": _Part("node prizes", {}, ("steiner-tree",)),
    "root": _Part("root", {"root": "--root"}, _TREES),
    "k": _Part("k", {"k": "-k"}, DEGREE_PROBLEMS),
}


def notes_on_unused(instance: Instance, problem: str) -> Iterator[str]:
    """A note on each such part. It is a warning too, unless the part came with the file and every design meets it."""
    for name in _present(instance):
        part = _PARTS[name]
        if problem in part.problems:
            continue
        users = f"--problem {part.problems[0]}"
        users = f"a problem that does, such as {part.problems[0]}" if len(part.problems) > 1 else users
        if flags := [flag for option, flag in part.options.items() if option in instance.given]:
            yield warn(f"{problem} does not use {' or '.join(flags)}; leave it out, or use {users}")
        elif _is_restated(instance, problem, name) or (name == "penalties" and problem != "survivable"):
            continue
        elif name == "terminals" and problem in SPANNING_PROBLEMS and instance.shapes and instance.shapes.sites:
            remedy = "steiner-tree and survivable join the sites alone, and --ignore terminals confirms this"
            yield warn(f"{problem} joins every point where streets meet or end; {remedy}")
        elif _is_implied(instance, problem, name):
            yield f"the instance's {part.words} cannot change a {problem} design"
        else:
            yield warn(f"{problem} does not use the instance's {part.words}; give --ignore {name}, or use {users}")


def _present(instance: Instance) -> list[str]:
    priced = not isinstance(instance.penalty, Additive) or any(pair.penalty is not None for pair in instance.pairs)
    values = {name: priced if name == "penalties" else getattr(instance, name) for name in _PARTS}
    return [name for name, value in values.items() if (value if isinstance(value, tuple | bool) else value is not None)]


def _is_implied(instance: Instance, problem: str, name: str) -> bool:
    if problem not in SPANNING_PROBLEMS:
        return name == "penalties"
    if name == "pairs":
        return all(pair.requirement <= 1 + (problem == "two-connected") for pair in instance.pairs)
    return name in ("terminals", "root", "groups", "prizes")


def _is_restated(instance: Instance, problem: str, name: str) -> bool:
    """Whether the part is used under another name: a rooted STP file's prizes are also pairs from the root."""
    root, prizes = instance.root, instance.prizes
    if root is None or prizes is None or not set(instance.terminals) <= {root}:
        return False
    paid = {(pair.source, pair.target, pair.penalty) for pair in instance.pairs if pair.penalty}
    same = paid == {(root, v, prize) for v, prize in enumerate(prizes.tolist()) if prize and v != root}
    other_names = {"prize-collecting": ("terminals", "root", "prizes"), "steiner-tree": ("pairs",)}
    return same and name in other_names.get(problem, ())
