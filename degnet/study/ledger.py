"""What the solve jobs have done since the study was last started, for the progress bar and the closing counts."""

import contextlib

from degnet.study.files import Layout, remove


class Ledger:
    """A file for each job, with a line for each of its runs: what became of it, and its task."""

    def __init__(self, layout: Layout) -> None:
        self._folder = layout.state / "ledger"

    def clear(self) -> None:
        remove(self._folder)

    def note(self, job: str, outcome: str, task: str) -> None:
        self._folder.mkdir(parents=True, exist_ok=True)
        with (self._folder / job).open("a", encoding="ascii") as file:
            file.write(f"{outcome} {task}\n")

    def tasks(self, job: str, outcome: str = "") -> set[str]:
        """The tasks that a job has got through, or only those with this outcome."""
        with contextlib.suppress(OSError):
            lines = (self._folder / job).read_text("ascii", "replace").splitlines()
            return {line.partition(" ")[2] for line in lines if line.startswith(outcome)}
        return set()
