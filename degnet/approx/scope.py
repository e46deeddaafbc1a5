"""What the theorems do not cover."""

from degnet.model.instance import Instance


def refuse_extras(instance: Instance) -> None:
    """The theorems know neither fixed links nor node prizes."""
    if instance.fixed or instance.prizes is not None:
        what = "fixed links" if instance.fixed else "node prizes"
        raise instance.error(f"no approximation for {instance.problem} takes {what}; use --method heuristic or exact")
