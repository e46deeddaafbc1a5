"""Reading or generating an instance."""

from importlib import import_module
from pathlib import Path
from typing import Any

from degnet.formats import as_instance, read
from degnet.model.errors import InputError
from degnet.model.instance import Instance
from degnet.model.penalties import Oracle
from degnet.study.stages.loading import load_function
from degnet.study.stages.stored import save


def make(recipe: dict[str, Any], target: Path) -> dict[str, Any]:
    """Write the instance that a recipe describes."""
    instance = _instance(recipe)
    if "demands" in recipe:
        instance = import_module("degnet.generators.demands").draw(instance, recipe["problem"], **recipe["demands"])
    if isinstance(instance.penalty, Oracle):
        raise InputError("a penalty that is a Python function cannot be stored; use degnet.solve for it")
    return save(instance, target)


def _instance(recipe: dict[str, Any]) -> Instance:
    options = recipe["options"]
    if "file" in recipe:
        return read(recipe["file"], **options)
    params = recipe["params"]
    if "function" in recipe:
        graph = load_function(recipe["function"], params.get("seed"))(**params)
        return as_instance(graph, **options)
    # By name, so that editing a generator leaves the code digest of the instances from files as it was.
    instance: Instance = import_module("degnet.generators").generate(
        recipe["generator"], **params, problem=recipe["problem"]
    )
    return as_instance(instance, **options) if options else instance
