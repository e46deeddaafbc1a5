"""What a study must know of the Snakemake that runs it. No other file reads Snakemake's `workflow` object."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any


@dataclass(frozen=True)
class Invocation:
    workflow: Any

    @property
    def plans(self) -> bool:
        """False where Snakemake reads the Snakefile again for one job, as on a cluster node."""
        return bool(self.workflow.is_main_process)

    @property
    def is_included(self) -> bool:
        """Whether the file that is being read came in by `include:`, and is not the main one or a module's."""
        return len(self.workflow.included_stack) > 1 and not self.workflow.globals["__name__"]

    @property
    def config_files(self) -> list[Path]:
        """Those of `configfile:`, and then those of the command line."""
        given = list(map(Path, self.workflow.overwrite_configfiles))
        return [path for path in map(Path, self.workflow.configfiles) if path not in given] + given

    @property
    def config_words(self) -> dict[str, Any]:
        """The settings of `--config`."""
        return dict(self.workflow.config_settings.config)

    def path(self, path: Path) -> Path:
        """Where a rule's file is, under a module's `prefix`."""
        return Path(self.workflow.modifier.modify_path(str(path)))

    # The rest is known only once Snakemake builds its DAG.

    @property
    def executes(self) -> bool:
        """False for a dry run, `--dag`, `--report` and the like."""
        return self.plans and self.workflow.execution_settings is not None and not self.workflow.dryrun

    @property
    def retries(self) -> int:
        return int(self.workflow.execution_settings.retries or 0)

    def forces(self, rule: str) -> bool:
        """Whether this rule is forced, under whatever name `use rule` has given it."""
        settings = self.workflow.dag_settings
        return bool(settings.forceall or any(rule in str(name) for name in settings.forcerun))

    @property
    def submitted_snakefile(self) -> Path | None:
        """The file that is named in the command of a cluster job, if jobs go to a cluster."""
        return Path(self.workflow.main_snakefile) if self.workflow.non_local_exec else None

    @property
    def submits_scripts(self) -> bool:
        return bool(getattr(self.workflow.executor_settings, "pass_command_as_script", False))
