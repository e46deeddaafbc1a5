"""Taking a result of a reduced instance back to the original."""

from pathlib import Path

from degnet.lifting import lift
from degnet.model.result import Result
from degnet.study.files import read_json, write_json
from degnet.study.stages.stored import load


def lift_file(instance: Path, source: Path, reduction: str, target: Path) -> None:
    """Write the lifted result. What a user's function claimed speaks of the reduced instance, and moves to details."""
    record = read_json(source)
    lifted = lift(load(instance), reduction, Result.from_dict(record)).to_dict()
    extras = record["study"]
    for key in extras.keys() & {"claimed_status", "claimed_bound"}:
        lifted["details"][f"reduced_{key}"] = extras.pop(key)
    write_json(target, lifted | {"study": extras, "provenance": record["provenance"] | {"reduction": reduction}})
