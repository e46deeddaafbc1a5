"""Design networks whose nodes have a limited number of links.

The names in `__all__` are the public interface. Submodules are private and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"
__all__ = [
    "InputError",
    "InputWarning",
    "Instance",
    "Relaxation",
    "Result",
    "Verdict",
    "read",
    "relax",
    "snakefile",
    "solve",
    "verify",
]

if TYPE_CHECKING:
    from degnet.formats import read
    from degnet.model.errors import InputError, InputWarning
    from degnet.model.instance import Instance
    from degnet.model.result import Result
    from degnet.relaxing import Relaxation, relax
    from degnet.solver import solve, verify
    from degnet.study.launch import snakefile
    from degnet.verifier import Verdict

# Loaded on first use, so that `degnet --help` and workflow start-up pay for no numerical library.
_HOMES = {
    "InputError": "degnet.model.errors",
    "InputWarning": "degnet.model.errors",
    "Instance": "degnet.model.instance",
    "Relaxation": "degnet.relaxing",
    "Result": "degnet.model.result",
    "Verdict": "degnet.verifier",
    "read": "degnet.formats",
    "relax": "degnet.relaxing",
    "snakefile": "degnet.study.launch",
    "solve": "degnet.solver",
    "verify": "degnet.solver",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'degnet' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
