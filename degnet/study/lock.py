"""One run of a study at a time. Snakemake's own lock would have to be lifted by hand after `kill -9`."""

import errno
import fcntl
from pathlib import Path
from typing import IO

from degnet.study.files import digest

_FOLDER = Path(".snakemake", "degnet")
_HELD: dict[Path, IO[str]] = {}


def lock(study: Path) -> bool:
    """Lock the study's folder until this process ends, however it ends. Returns False if another process has it."""
    _FOLDER.mkdir(parents=True, exist_ok=True)
    path = (_FOLDER / f"{digest(str(study))}.lock").resolve()
    file = _HELD.get(path) or path.open("w")
    try:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        # Any other error comes from a file system without locks.
        if error.errno == errno.EWOULDBLOCK:
            file.close()
            return False
    _HELD[path] = file
    return True
