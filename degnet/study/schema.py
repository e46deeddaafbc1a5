"""The Parquet tables of a study. docs/studies.md describes each column.

Every table's metadata has the key `degnet`, a JSON object with `format_version`, `name`, `title`, `description`,
`groups`, `config`, `versions` and `code`.
"""

import pyarrow as pa

FORMAT_VERSION = 1
METADATA_KEY = b"degnet"

_TEXT, _REAL, _WHOLE, _FLAG = pa.string(), pa.float64(), pa.int64(), pa.bool_()
_JSON = pa.string()

RESULTS = pa.schema(
    {
        # What was run.
        "run": _TEXT,
        "group": _TEXT,
        "instance": _TEXT,
        "instance_id": _TEXT,
        "problem": _TEXT,
        "method": _TEXT,
        "variant": _TEXT,
        "algorithm": _TEXT,
        "external": _FLAG,
        "seed": _WHOLE,
        "time_limit": _REAL,
        "params": _JSON,
        "mu": _REAL,
        "base": _TEXT,
        "reduction": _TEXT,
        # The instance.
        "source": _TEXT,
        "options": _JSON,
        "degree_limit": _WHOLE,
        "generator": _TEXT,
        "generator_params": _JSON,
        "instance_nodes": _WHOLE,
        "instance_edges": _WHOLE,
        "directed": _FLAG,
        "geographic": _FLAG,
        "known": _REAL,
        "known_kind": _TEXT,
        # The answer.
        "status": _TEXT,
        "verified": _FLAG,
        "objective": _REAL,
        "lower_bound": _REAL,
        "certified_bound": _REAL,
        "gap": _REAL,
        "cost": _REAL,
        "port_cost": _REAL,
        "penalty": _REAL,
        "design_edges": _WHOLE,
        "max_degree": _WHOLE,
        "degree_excess": _WHOLE,
        "claimed_status": _TEXT,
        "claimed_bound": _REAL,
        "reduced_status": _TEXT,
        "reduced_objective": _REAL,
        # The guarantee, and the bounded node that comes closest to the degree that it allows.
        "guarantee": _TEXT,
        "cost_factor": _REAL,
        "cost_ratio": _REAL,
        "worst_degree": _WHOLE,
        "worst_limit": _WHOLE,
        "allowed_degree": _REAL,
        # Explanations.
        "reason": _TEXT,
        "remedy": _TEXT,
        "binding_limits": _JSON,
        "port_savings": _JSON,
        "unserved": _JSON,
        "unchecked": _JSON,
        "notes": _JSON,
        "details": _JSON,
        # Time.
        "stopped": _TEXT,
        "seconds": _REAL,
        "process_seconds": _REAL,
        # Provenance.
        "input_hash": _TEXT,
        "instance_digest": _TEXT,
        "code_digest": _TEXT,
        "versions": _JSON,
        "instance_file": _TEXT,
        "result_file": _TEXT,
        # What the run used. New columns go last, so that the others keep their places.
        "cpu_seconds": _REAL,
        "peak_memory_mb": _REAL,
        # Its row of `relaxations`, and whether it is within its guarantee.
        "relaxation": _TEXT,
        "guarantee_kept": _FLAG,
    }
)

EDGES = pa.schema({"run": _TEXT, "source": _TEXT, "target": _TEXT, "cost": _REAL})

NODES = pa.schema(
    {
        "run": _TEXT,
        "node": _TEXT,
        "x": _REAL,
        "y": _REAL,
        "limit": _WHOLE,
        "degree": _WHOLE,
        "used": _FLAG,
        "role": _TEXT,
    }
)

FAILURES = pa.schema(
    {
        "run": _TEXT,
        "group": _TEXT,
        "instance": _TEXT,
        "problem": _TEXT,
        "method": _TEXT,
        "seed": _WHOLE,
        "stage": _TEXT,
        "cause": _TEXT,
        "log": _TEXT,
        "trace": _TEXT,
    }
)

RELAXATIONS = pa.schema(
    {
        # What was solved.
        "relaxation": _TEXT,
        "instance": _TEXT,
        "instance_id": _TEXT,
        "options": _JSON,
        "problem": _TEXT,
        "reduction": _TEXT,
        "lp": _TEXT,
        "seed": _WHOLE,
        "time_limit": _REAL,
        # The answer.
        "status": _TEXT,
        "verified": _FLAG,
        "value": _REAL,
        "is_bound": _FLAG,
        "lower_bound": _REAL,
        "penalty": _REAL,
        "links": _WHOLE,
        "fractional_links": _WHOLE,
        "cuts": _WHOLE,
        "rounds": _WHOLE,
        "reason": _TEXT,
        "unchecked": _JSON,
        "stopped": _TEXT,
        "seconds": _REAL,
        "relaxation_file": _TEXT,
    }
)

FRACTIONS = pa.schema({"relaxation": _TEXT, "source": _TEXT, "target": _TEXT, "key": _WHOLE, "cost": _REAL, "x": _REAL})

ROUNDING_STEPS = pa.schema(
    {
        "run": _TEXT,
        "step": _WHOLE,
        "phase": _WHOLE,
        "value": _REAL,
        "action": _TEXT,
        "source": _TEXT,
        "target": _TEXT,
        "key": _WHOLE,
        "x": _REAL,
        "node": _TEXT,
        "limit": _REAL,
    }
)

TABLES = {
    "results": RESULTS,
    "edges": EDGES,
    "nodes": NODES,
    "failures": FAILURES,
    "relaxations": RELAXATIONS,
    "fractions": FRACTIONS,
    "rounding_steps": ROUNDING_STEPS,
}
