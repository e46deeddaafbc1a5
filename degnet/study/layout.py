"""Where a study keeps its files, relative to its folder `results/<study>`. The rules spell out the same paths."""

from pathlib import Path

# Each stage's folder, in the order in which a run passes through them.
FOLDERS = {
    "import": "instances",
    "generate": "generated",
    "reduce": "reduced",
    "relax": "relaxations",
    "round": "rounded",
    "solve": "solved",
    "lift": "lifted",
    "verify": "verified",
    "verify-relaxation": "verified-relaxations",
}
SOLVING_STAGES = ("solve", "round")  # a run passes through one of these
TIMED_STAGES = ("relax", *SOLVING_STAGES)  # these have a time limit, and keep a journal
VERIFYING_STAGES = ("verify", "verify-relaxation")
TABLE_NAMES = ("results", "edges", "nodes", "failures", "relaxations", "fractions", "rounding_steps")
REPORT = "report.html"
FAILED_RUNS = "state/failed_runs.json"
CHECKED = "state/checked"


def folder_of(study: str) -> Path:
    return Path("results") / study


def output_file(stage: str, name: str) -> str:
    return f"{FOLDERS[stage]}/{name}.json"


def log_file(stage: str, name: str) -> str:
    return f"logs/{stage}/{name}.log"


def journal_file(stage: str, name: str) -> str:
    return f"journals/{stage}/{name}.jsonl"


def table_file(name: str) -> str:
    return f"{name}.parquet"
