"""Seeded families of instances. Importing this module loads no numerical library."""

from collections.abc import Mapping
from importlib import import_module
from typing import TYPE_CHECKING, Any

from degnet.generators.table import FAMILIES, Family, Parameter
from degnet.model.errors import InputError, did_you_mean

if TYPE_CHECKING:
    from degnet.model.instance import Instance

__all__ = ["FAMILIES", "Family", "Parameter", "check_parameters", "generate"]


def generate(family: str, /, **params: Any) -> "Instance":
    """One instance of a family. The same parameters give the same instance, and the same graph for every problem.

    >>> generate("gap", delta=3)
    <Instance 'gap-delta3': 13 nodes, 12 edges>
    """
    from dataclasses import replace

    values = check_parameters(family, params)
    row = FAMILIES[family]
    module, function = row.path.split(":")
    instance: Instance = getattr(import_module(f"{__name__}.{module}"), function)(values)
    shown = [key for key in row.parameters if params.get(key) is not None and key != "problem"]
    name = "-".join([family, *(f"{key}{values[key]}" for key in shown)])
    return replace(instance, name=name, problem=values["problem"])


def check_parameters(family: str, params: Mapping[str, Any]) -> dict[str, Any]:
    """All of a family's parameters, converted from text where needed and with the defaults filled in."""
    if family not in FAMILIES:
        hint = did_you_mean(str(family), FAMILIES) or f"; choose one of {', '.join(FAMILIES)}"
        raise InputError(f"unknown family {family!r}{hint}")
    known = FAMILIES[family].parameters
    for key in params:
        if key not in known:
            hint = did_you_mean(str(key), known) or f"; it has {', '.join(known)}"
            raise InputError(f"the family {family} has no parameter {key!r}{hint}")
    return {key: parameter.convert(key, params.get(key)) for key, parameter in known.items()}
