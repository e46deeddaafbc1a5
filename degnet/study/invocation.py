"""What a study must know of the Snakemake that runs it. No other file reads Snakemake's `workflow` object."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from snakemake.io import local


class Invocation:
    """Make it while the Snakefile is read, since a module's `prefix` is known only then."""

    def __init__(self, workflow: Any) -> None:
        self.workflow = workflow
        self._paths = workflow.modifier.path_modifier
        # Whether the file came in by `include:`, and is not the main one or a module's.
        self.is_included = len(workflow.included_stack) > 1 and not workflow.globals["__name__"]

    @property
    def is_main(self) -> bool:
        """False where Snakemake reads the Snakefile again for one job, as on a cluster node."""
        return bool(self.workflow.is_main_process)

    @property
    def config_files(self) -> list[Path]:
        """Those of `configfile:`, and then those of the command line."""
        given = list(map(Path, self.workflow.overwrite_configfiles))
        return [path for path in map(Path, self.workflow.configfiles) if path not in given] + given

    @property
    def config_words(self) -> dict[str, Any]:
        """The settings of `--config`."""
        return dict(self.workflow.config_settings.config)

    # Paths.

    @property
    def uses_storage(self) -> bool:
        """Whether files are kept by a storage plugin, through `--default-storage-provider`."""
        return self.workflow.storage_settings.default_storage_provider is not None

    def prefixed(self, path: Path) -> Path:
        """A rule's path, under its module's `prefix`."""
        return Path(self._paths.replace_prefix(str(path)))

    def stored(self, path: str | Path) -> str:
        """A path for a rule's input that gets no `prefix`. As text, it is where a job finds the file."""
        marked: str = self._paths.apply_default_storage(str(path)) if self.uses_storage else local(str(path))
        return marked

    def address(self, path: Path) -> str:
        """Where a person finds the file."""
        return str(self._storage_object(path).query if self.uses_storage else path)

    def fetched(self, path: Path) -> Path:
        """The file, or a fresh copy of it from the storage. It may not exist."""
        if not self.uses_storage:
            return path
        stored = self._storage_object(path)
        copy = Path(stored.local_path())
        copy.unlink(missing_ok=True)
        if stored.exists():
            copy.parent.mkdir(parents=True, exist_ok=True)
            stored.retrieve_object()
        return copy

    def _storage_object(self, path: Path) -> Any:
        return self._paths.apply_default_storage(str(path)).flags["storage_object"]

    # The rest is known only once Snakemake builds its DAG.

    @property
    def executes(self) -> bool:
        """False for a dry run, `--dag`, `--report` and the like."""
        return self.workflow.execution_settings is not None and not self.workflow.dryrun

    @property
    def retries(self) -> int:
        return int(self.workflow.execution_settings.retries or 0) if self.workflow.execution_settings else 0

    def producers(self, path: str) -> int:
        """How many rules say that they make this file."""
        return len(self.workflow.dag.output_index.match_producers(str(path)))

    @property
    def forced_files(self) -> set[str]:
        """Those that the user has named to `--forcerun` or `--force`."""
        return set(map(str, self.workflow.dag.forcefiles))

    def forces_rule_of(self, path: str) -> bool:
        dag = self.workflow.dag
        return not dag.forcerules.isdisjoint(dag.output_index.match_producers(str(path)))

    def force(self, paths: Iterable[str]) -> None:
        """Run the jobs that make these files, if they are in the DAG. Unlike `--forcerun`, this adds no targets."""
        self.workflow.dag.forcefiles.update(map(str, paths))

    def force_nothing(self) -> None:
        self.workflow.dag.forcefiles.clear()
        self.workflow.dag.forcerules.clear()

    def add_sources(self, files: Iterable[Path]) -> None:
        """Count files among the workflow's sources, which an archive holds and a cloud's nodes are sent."""
        known = {Path(file).resolve() for file in self.workflow.configfiles}
        self.workflow.configfiles.extend(file for file in files if file.is_file() and file.resolve() not in known)

    def pass_on(self, variable: str) -> None:
        """Give every job this environment variable, as `envvars:` does."""
        self.workflow.register_envvars(variable)

    @property
    def submitted_snakefile(self) -> Path | None:
        """The file that is named in the command of a cluster job, if jobs go to a cluster."""
        return Path(self.workflow.main_snakefile) if self.workflow.non_local_exec else None

    @property
    def submits_scripts(self) -> bool:
        return bool(getattr(self.workflow.executor_settings, "pass_command_as_script", False))

    # And this once the jobs have started.

    @property
    def is_running(self) -> bool:
        return self.workflow.scheduler is not None

    def states(self) -> dict[str, str]:
        """Each job of the DAG by its first output: `current` if it need not run, or `due`, `done` or `failed`."""
        dag = self.workflow.dag
        failed: set[Any] = set()
        for job in list(self.workflow.scheduler.failed) if self.is_running else ():
            failed.update(job if job.is_group() else [job])
        states = {}
        for job in list(dag.jobs):
            name = str(job.output[0]) if job.output else job.rule.name
            if job in failed:
                states[name] = "failed"
            elif dag.finished(job):
                states[name] = "done"
            else:
                states[name] = "due" if dag.needrun(job) else "current"
        return states
