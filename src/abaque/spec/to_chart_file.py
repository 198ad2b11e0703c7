"""A spec as a commented chart file that means the same."""

import tomllib
from collections.abc import Mapping, Sequence
from string import ascii_uppercase
from typing import Any

from abaque.errors import ChartError
from abaque.files.validation import validate_keys
from abaque.spec.build import build_spec, overrides_in
from abaque.spec.chart_spec import ChartSpec
from abaque.spec.json_schema import MEANINGS
from abaque.spec.schema import FORMAT, ChartFile, Example
from abaque.spec.toml_writer import to_toml
from abaque.units.dimensions.interpretation import UnitOverrides

_HEAD = "# A chart file for abaque. Draw it with:  abaque draw THIS-FILE -o chart.pdf\n"
_TAIL = """
# More keys, for the top of the file:
#   title = "..."   source = "..."   valid = ["x <= 10"]   domain = ["x < y"]
# for a variable:
#   name = "flow"   also = ["ft"]   values = [1, 2, 5]   whole = true   scale = "log"   reverse = true
#   notation = "prefix"   (or "fraction", "h:mm", "m:ss", "ft-in")
#   choices = { male = 1, female = 0.85 }   bands = [{ to = 10, name = "low" }, { from = 10, name = "high" }]
# and for [chart]:
#   kind = "grid"   x = "..."   y = "..."
"""


def chart_text(spec: ChartSpec, readings: Sequence[Mapping[str, float]], labels: Sequence[str]) -> str:
    """Return the TOML text of a commented chart file that gives this same chart.

    The known values in each of `readings` become a lettered example, with the matching entry of `labels` as its note.
    """
    if spec.functions:
        raise ChartError("a chart file cannot hold a Python function; write its equation as text")
    letters = (letter for letter in ascii_uppercase if all(letter != example.point for example in spec.file.examples))
    examples = [
        Example(given=dict(known), point=letter, note={"en": label} if label else {})
        for known, label, letter in zip(readings, labels, letters, strict=False)
    ]
    file = spec.file.model_copy(update={"examples": (*spec.file.examples, *examples)})
    # A file is read a little otherwise than a line. Where that matters, each unit is spelled out.
    for pinned in (spec.overrides.names, {name: unit for name, unit in spec.takes.items() if unit}):
        text = to_toml(_keys_to_write(file, spec.overrides.every, pinned), MEANINGS)
        again = validate_keys(ChartFile, tomllib.loads(text))
        kept = build_spec(again, {}, UnitOverrides().merged_with(overrides_in(again)))
        if _unit_fingerprint(kept) == _unit_fingerprint(spec):
            return _HEAD + text + _TAIL
    raise ChartError("its limits are in other units than --takes names; write unit and show in the file instead")


def _unit_fingerprint(spec: ChartSpec) -> list[object]:
    """Return [the unit in which the equations take each name, the bounds on single variables in show units].

    Comparing two of these shows whether saving a chart has changed its meaning.
    """
    return [spec.takes, [limit.in_show_units for limit in (*spec.limits, *spec.domain) if limit.subject]]


def _keys_to_write(file: ChartFile, every: str | None, pinned: Mapping[str, str]) -> dict[str, Any]:
    """Return the chart file as a dict to write as TOML, with short forms and without default values.

    `every`, "SI" or "typed", becomes its `takes` key. `pinned` maps names to the units in which the equations take
    them, which are written out.
    """
    keys = {"format": FORMAT, **_with_plain_english(file.model_dump(exclude_defaults=True, by_alias=True))}
    if every:
        keys["takes"] = every
    for section in ("variables", "constants"):
        for name, entry in keys.get(section, {}).items():
            if name in pinned:
                entry |= {"unit": pinned[name], "show": entry.get("show") or pinned[name]}
            elif entry.get("show") == entry.get("unit"):
                entry.pop("show", None)
    constants = keys.get("constants", {})
    constants |= {name: entry["value"] for name, entry in constants.items() if entry.keys() == {"value"}}
    return {key: value for key, value in keys.items() if value != {}}


def _with_plain_english(value: Any, key: str = "") -> Any:
    """Return nested data with each title, source, name or note of the form {"en": text} replaced by the text.

    `key` is the key under which `value` stands.
    """
    if isinstance(value, Mapping):
        if value.keys() == {"en"} and key in ("title", "source", "name", "note", "notes"):
            return value["en"] if isinstance(value["en"], str) else dict(value)
        return {name: _with_plain_english(inner, name) for name, inner in value.items()}
    return [_with_plain_english(inner, key) for inner in value] if isinstance(value, list | tuple) else value
