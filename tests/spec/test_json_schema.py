import json
import tomllib
from pathlib import Path

import pytest
from jsonschema import Draft7Validator

import abaque

ROOT = Path(__file__).parents[2]
SCHEMA = json.loads((ROOT / "docs" / "chart-file.schema.json").read_text(encoding="utf-8"))
SHORT_FORMS = """
title = "Short"
notes = "One"
equations = "y = k * g * t(x)"
valid = "x < 3"
constants = { k = 2, g = "9.81 m/s2" }
variables.x = { unit = "l/s", range = [1, 3], also = "once" }
tables.t = { rows = [1, 3], values = [4, 5] }
units.once = "4.5 l/min"
"""


def test_the_published_schema_is_current_and_well_formed(run):
    """To renew it: abaque schema > docs/chart-file.schema.json"""
    assert json.loads(run("schema").out) == SCHEMA
    Draft7Validator.check_schema(SCHEMA)


@pytest.mark.parametrize(
    "path", [*sorted(ROOT.glob("charts/*.toml")), ROOT / "templates/starter.toml"], ids=lambda p: p.stem
)
def test_our_own_files_pass(path):
    Draft7Validator(SCHEMA).validate(tomllib.loads(path.read_text(encoding="utf-8")))


def test_short_forms_pass_as_they_do_in_abaque():
    Draft7Validator(SCHEMA).validate(tomllib.loads(SHORT_FORMS))
    assert abaque.load(tomllib.loads(SHORT_FORMS)).solve(x=1)["y"] == pytest.approx(2 * 9.81 * 4)


@pytest.mark.parametrize(
    "change",
    [
        {"format": 2},
        {"equations": []},
        {"titel": "x"},
        {"variables": {"x": {"range": [1, 2, 3]}}},
        {"variables": {"x": {"range": ["1", "2"]}}},
        {"constants": {"k": {"unit": "m"}}},
        {"chart": {"kind": "nomogram"}},
    ],
    ids=str,
)
def test_an_editor_flags_what_abaque_refuses(change):
    file = tomllib.loads(SHORT_FORMS) | change
    assert not Draft7Validator(SCHEMA).is_valid(file)
    with pytest.raises(abaque.ChartError):
        abaque.load(file)


def test_the_reference_names_every_key():
    def keys(node):
        if isinstance(node, dict):
            yield from node.get("properties", ())
        for child in node.values() if isinstance(node, dict) else node if isinstance(node, list) else ():
            yield from keys(child)

    page = (ROOT / "docs" / "chart-file.md").read_text(encoding="utf-8")
    assert {key for key in keys(SCHEMA) if f"`{key}`" not in page and f"[{key}" not in page} == set()
