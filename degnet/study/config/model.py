"""The keys of a study's YAML file. docs/studies.md is their reference."""

import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    JsonValue,
    ValidationError,
    model_validator,
)

from degnet.model.errors import InputError, did_you_mean
from degnet.model.problems import PROBLEMS, problem_hint
from degnet.reductions import REDUCTIONS
from degnet.study.config.document import Document, read_document
from degnet.study.config.grid import axis
from degnet.study.config.options import expand_options

FORMAT_VERSION = 1
KNOWN_KINDS = ("optimal", "upper", "infeasible", "open")


def _one_of(what: str, choices: Any) -> AfterValidator:
    def check(word: str) -> str:
        if word not in choices:
            hint = did_you_mean(word, choices) or f"; choose one of {', '.join(choices)}"
            raise ValueError(f"unknown {what} {word!r}{problem_hint(word) if choices is PROBLEMS else hint}")
        return word

    return AfterValidator(check)


def _folder_name(name: str) -> str:
    if not name or name != name.strip() or name.startswith(".") or re.search(r"[/\\{}\x00-\x1f]", name):
        raise ValueError("it names a folder in results/, so it cannot be blank, start with a dot, or hold / \\ { }")
    return name


def _not_a_flag(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError(f"{str(value).lower()} should be a number")
    return value


def _valid_options(options: dict[str, Any]) -> dict[str, Any]:
    expand_options(options)
    return options


_NUMBER = BeforeValidator(_not_a_flag)
_MANY = BeforeValidator(axis)
Problem = Annotated[str, _one_of("problem", PROBLEMS), Field(json_schema_extra={"enum": [*PROBLEMS]})]
Problems = Annotated[list[Problem], _MANY]
Texts = Annotated[list[str], _MANY]
Amount = Annotated[float, Field(ge=0), _NUMBER]
Settings = dict[str, JsonValue]
Options = Annotated[Settings, AfterValidator(_valid_options)]


def _key(default: Any, meaning: str) -> Any:
    return Field(default, description=meaning)


class _Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True)


class InstanceEntry(_Section):
    """A file, a glob or a topology; a generator; or a table of cases."""

    file: Texts | None = _key(None, "Files, globs, folders or topohub: names.")
    generator: str | None = _key(None, "A family of `degnet generate`, or module:function.")
    cases: str | None = _key(None, "A CSV table of cases.")
    params: Settings = _key({}, "The generator's parameters. A list is swept.")
    suites: Texts | None = _key(None, "The suites of the table to take.")
    name: str | None = _key(None, "The instance column.")
    options: Options = _key({}, "Options of degnet.read, on top of the experiment's.")
    demands: Settings | None = _key(None, "Terminals, groups or pairs to draw on the graph.")
    problem: Problems | None = _key(None, "In place of the experiment's problems.")
    known: float | None = _key(None, "A known objective value.")
    known_kind: Annotated[str, _one_of("kind", KNOWN_KINDS)] | None = _key(None, "optimal, upper, infeasible or open.")

    @model_validator(mode="before")
    @classmethod
    def _from_text(cls, data: Any) -> Any:
        return {"file": data} if isinstance(data, str) else data

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if [self.file, self.generator, self.cases].count(None) != 2:
            raise ValueError("an instance needs exactly one of file, generator and cases")
        if self.params and not self.generator:
            raise ValueError("params go with a generator; a file takes options")
        if self.suites and not self.cases:
            raise ValueError("suites go with cases")
        return self


class Guarantee(_Section):
    """What a rounding promises. b is a node's limit."""

    cost_factor: Amount | None = _key(None, "The objective is at most this times the LP's value.")
    degree_factor: Amount | None = _key(None, "A degree is at most this times b, plus the offset. By default, 1.")
    degree_offset: Amount | None = _key(None, "By default, 0. With neither this nor the factor, degrees are free.")

    @model_validator(mode="after")
    def _promises_something(self) -> Self:
        if not self.model_dump(exclude_none=True):
            raise ValueError("a guarantee needs cost_factor, degree_factor or degree_offset")
        return self


class MethodEntry(_Section):
    """One of degnet's methods or algorithms, or a user's algorithm or rounding."""

    method: str | None = _key(None, "exact, heuristic, approx or an algorithm's name.")
    function: str | None = _key(None, "Your own, as module:function or file.py:function.")
    rounding: str | None = _key(None, "A function of your own that rounds the relaxation, named likewise.")
    guarantee: Guarantee | None = _key(None, "What the rounding promises. It is checked on every run.")
    lp: Literal["tree", "cuts"] | None = _key(None, "The LP that the rounding gets. Only two-connected has a choice.")
    name: str | None = _key(None, "The method column.")
    params: Settings = _key({}, "The method's parameters. A list is swept.")
    reduction: Annotated[str, _one_of("reduction", REDUCTIONS)] | None = _key(
        None, "Solve the reduced instance, and lift the result."
    )
    problems: Problems | None = _key(None, "Run only on these.")
    isolate: bool | None = _key(None, "In place of the experiment's.")
    requires: Texts = _key([], "Distributions that the function needs.")
    optional: bool = _key(False, "Leave it out where one of those is missing.")
    may_fail: bool = _key(False, "Its failures are listed, but do not fail the study.")

    @model_validator(mode="before")
    @classmethod
    def _from_text(cls, data: Any) -> Any:
        return {"function" if ":" in data else "method": data} if isinstance(data, str) else data

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if [self.method, self.function, self.rounding].count(None) != 2:
            raise ValueError("a method needs exactly one of method, function and rounding")
        given = {"instance", "seed", "time_limit", *["relaxation"] * bool(self.rounding)}
        if self.own_function and (taken := self.params.keys() & given):
            raise ValueError(f"the function is given {min(taken)} by the study, so it cannot be among the params")
        if not self.rounding and (self.guarantee or self.lp):
            raise ValueError(f"{'guarantee' if self.guarantee else 'lp'} goes with a rounding of your own")
        if self.guarantee and self.reduction:
            raise ValueError("a guarantee is of the instance that is rounded, so it does not go with a reduction")
        return self

    @property
    def own_function(self) -> str | None:
        return self.function or self.rounding


class Plot(_Section):
    """A figure that the report draws from a group's rows."""

    title: str | None = None
    x: str
    y: Texts
    by: str | None = None


class _Shared(_Section):
    """What an experiment inherits from the top of the file."""

    title: str | None = _key(None, "A heading for the report.")
    description: str | None = _key(None, "Text for the report.")
    folder: str | None = _key(None, "Where relative paths start. It may use $VARIABLE.")
    options: Options = _key({}, "Options of degnet.read. A list is swept.")
    problems: Problems | None = _key(None, "By default, each instance's own.")
    methods: Annotated[list[MethodEntry], _MANY] = _key([MethodEntry(method="exact")], "By default, exact.")
    seeds: Annotated[list[Annotated[int, Field(ge=0, lt=2**63), _NUMBER]], _MANY] = _key(
        [0], "The solvers' seeds. By default, 0."
    )
    time_limit: Annotated[list[Annotated[float, Field(gt=0), _NUMBER] | None], _MANY] = _key(
        [60.0], "Seconds for each run, or null. By default, 60."
    )
    isolate: bool = _key(False, "A fresh process for each run, with the limit enforced from outside.")
    savings: bool = _key(False, "Also find what one more port saves at each site.")
    plots: list[Plot] = _key([], "More figures for the report.")


class Experiment(_Shared):
    """Every combination of some instances, problems, methods, seeds and time limits."""

    group: str | None = _key(None, "The group column, and a part of the report.")
    instances: Annotated[list[InstanceEntry], _MANY]


class Config(_Shared):
    """A whole study."""

    format_version: Literal[1] = 1
    name: Annotated[str, AfterValidator(_folder_name)] = _key(
        "default", "The folder in results/. By default, the file's name."
    )
    paper: bool = _key(False, "Open the report with the paper's claims, one row each.")
    batch_size: Annotated[int, Field(ge=1)] = _key(
        250, "The most runs in one job of a study that is large enough to be packed. By default, 250."
    )
    instances: Annotated[list[InstanceEntry], _MANY] = _key([], "The instances of a study that has one experiment.")
    experiments: list[Experiment] = _key([], "Each inherits the keys at the top.")

    @model_validator(mode="after")
    def _has_work(self) -> Self:
        if not self.instances and not self.experiments:
            raise ValueError("a study needs instances or experiments")
        return self

    def resolved(self) -> list[tuple[tuple[str | int, ...], Experiment]]:
        """Each experiment with its place in the file, and with what it inherits filled in."""
        inherited = {key: getattr(self, key) for key in _Shared.model_fields.keys() - {"title", "description", "plots"}}
        found: list[tuple[tuple[str | int, ...], Experiment]] = []
        if self.instances:
            found.append(((), Experiment.model_construct(instances=self.instances, plots=self.plots, **inherited)))
        for i, experiment in enumerate(self.experiments):
            fill = {key: value for key, value in inherited.items() if key not in experiment.model_fields_set}
            fill["options"] = self.options | experiment.options
            found.append((("experiments", i), experiment.model_copy(update=fill)))
        return found


def load_config(path: Path, overrides: Mapping[str, Any] | None = None) -> tuple[Config, Document]:
    """Read and validate a study. `overrides` replace keys at its top, and a missing name is the file's."""
    document = read_document(path)
    if not isinstance(document.data, dict):
        raise InputError("a study is a YAML mapping, with keys such as instances and methods", str(path))
    return validate(
        document, ({} if path.stem == "config" else {"name": path.stem}) | document.data | dict(overrides or {})
    )


def validate(document: Document, data: Mapping[str, Any]) -> tuple[Config, Document]:
    """The study of this data, with errors placed in the document. The document that is returned holds the data."""
    document = replace(document, data=data)
    if isinstance(version := data.get("format_version"), int) and version > FORMAT_VERSION:
        raise document.error(f"study format {version} needs a newer degnet", ["format_version"])
    try:
        return Config.model_validate(data), document
    except ValidationError as errors:
        # A misspelt key also makes the right one seem missing, and is the better thing to report.
        error = min(errors.errors(), key=lambda error: error["type"] != "extra_forbidden")
        raise document.error(_explain(error), error["loc"]) from None


def _explain(error: Any) -> str:
    if error["type"] == "extra_forbidden":
        *path, key = error["loc"]
        keys = list(_section_at(path).model_fields)
        return f"unknown key {key!r}" + (did_you_mean(key, keys) or f"; the keys here are {', '.join(keys)}")
    if error["type"] == "value_error":
        return str(error["ctx"]["error"])
    if error["type"] == "missing":
        return "this key is missing"
    wanted = "should be a mapping of keys" if error["type"] == "model_type" else error["msg"].removeprefix("Input ")
    return f"{str(error['input'])[:40]!r} {wanted}"


def _section_at(path: list[str | int]) -> type[_Section]:
    section: type[_Section] = Config
    for step in path:
        if isinstance(step, str):
            section = get_args(section.model_fields[step].annotation)[0]
    return section
