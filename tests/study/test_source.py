"""Which study a Snakefile's `config` stands for, and the schema of its file."""

from pathlib import Path

import jsonschema
import pytest
import yaml

from degnet.model.errors import InputError
from degnet.study.config.json_schema import config_schema, schema_text
from degnet.study.config.source import find_study
from degnet.study.launch import workflow_folder

FILE = Path("config/config.yaml")
TEXT = "instances: a.csv\noptions: {root: NO, max_degree: 2}\ntime_limit: 30\n"


@pytest.fixture
def loaded(here):
    here.write("config/config.yaml", TEXT)
    here.write("other.yaml", "instances: b.csv\ntime_limit: 10\n")
    return yaml.safe_load(TEXT)


def test_a_file_that_snakemake_has_loaded_is_read_again_under_later_changes(loaded):
    config, _ = find_study(loaded | {"time_limit": 5}, [FILE], {})
    assert (config.options["root"], config.time_limit) == ("NO", [5])


def test_a_named_file_is_not_mixed_with_the_snakefiles_own(loaded):
    words = {"study_file": "file:other.yaml", "time_limit": 30}
    config, _ = find_study(loaded | words, [FILE], words)
    assert (config.name, config.options, config.time_limit) == ("other", {}, [30])


def test_instances_on_the_command_line_replace_only_those_of_the_file(loaded):
    config, _ = find_study(words := {"instances": "c.csv"}, [], words)
    assert (config.instances[0].file, config.time_limit) == (["c.csv"], [30])


def test_a_module_with_its_own_config_ignores_the_command_line(loaded):
    config, _ = find_study({"instances": "c.csv", "time_limit": 7}, [FILE], {"time_limit": 5})
    assert (config.instances[0].file, config.time_limit, config.options) == (["c.csv"], [7], {})


@pytest.mark.parametrize("section", ["other.yaml", {"instances": "b.csv"}])
def test_a_study_may_be_one_key_of_a_larger_config(loaded, section):
    assert find_study({"samples": [1], "degnet": section}, [], {})[0].instances[0].file == ["b.csv"]


def test_a_mistake_in_a_modules_config_is_named(loaded):
    with pytest.raises(InputError, match=r"methdos.*did you mean 'methods'"):
        find_study({"instances": "c.csv", "methdos": []}, [], {})


def test_the_stored_schema_is_that_of_the_models():
    assert yaml.safe_load((workflow_folder() / "schemas/config.schema.yaml").read_text("utf-8")) == yaml.safe_load(
        schema_text()
    )


def test_the_schema_takes_every_study_and_refuses_mistakes():
    check = jsonschema.Draft202012Validator(config_schema())
    root = Path(__file__).parents[2]
    for file in [*root.glob("config/*.yaml"), root / "workflow/example/config/config.yaml"]:
        check.validate(yaml.safe_load(file.read_text("utf-8")))
    check.validate({"instances": "a.csv", "seeds": {"from": 0, "to": 9}, "time_limit": None, "name": 2026})
    for wrong in ({"methdos": []}, {"problems": "spaning-tree"}, {"time_limit": -1}, {"instances": [{"fiel": "a"}]}):
        assert not check.is_valid({"instances": "a.csv"} | wrong)
