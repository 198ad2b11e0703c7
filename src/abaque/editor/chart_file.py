"""Between the keys of a chart file and the page's fields. Only what differs is written, so all else stays as it is."""

import re
from collections.abc import Mapping, MutableMapping, Sequence
from contextlib import suppress
from itertools import pairwise
from typing import Any, TypeAlias

from abaque.editor.form import Form, Row
from abaque.errors import ChartError, error_prefix, quoted

Keys: TypeAlias = MutableMapping[str, Any]  # a dict, or a tomlkit document with its comments
_SHARED = ("name", "symbol", "unit", "show")  # the keys that a variable and a constant both have
_ZONE_EXAMPLE = "low < 18.5 < normal < 25 < high"


def form_of(keys: Mapping[str, Any]) -> Form:
    """Return the fields that show a chart file."""
    equations = keys.get("equations", [])
    return Form(
        source="file",
        formula="; ".join([equations] if isinstance(equations, str) else equations),
        title=_english(keys.get("title", "")),
        rows=rows_of(keys),
        kind=keys.get("chart", {}).get("kind", ""),
    )


def rows_of(keys: Mapping[str, Any]) -> dict[str, Row]:
    """Return the fields of each variable and constant that a chart file declares."""
    rows = {}
    for name, entry in {**keys.get("variables", {}), **keys.get("constants", {})}.items():
        entry = entry if isinstance(entry, Mapping) else _constant_keys(entry)
        rows[name] = Row(
            words=_english(entry.get("name", "")),
            unit=entry.get("show") or entry.get("unit", ""),
            range="..".join(map(_number_text, [entry["value"]] if "value" in entry else entry.get("range", []))),
            values="; ".join(map(_number_text, entry.get("values", []))),
            zones=_zones_text(entry.get("bands", [])),
        )
    return rows


def apply_form(keys: Keys, form: Form, shown: Form) -> None:
    """Write into a chart file's keys each field of the form that differs from what was `shown` for them."""
    if form.formula != shown.formula:
        keys["equations"] = [text.strip() for text in re.split(r"[;\n]", form.formula) if text.strip()]
        for section in ("variables", "constants"):
            for name in [name for name in keys.get(section, {}) if not is_used(name, form.formula)]:
                del keys[section][name]
    if form.title != shown.title:
        _set_english(keys, "title", form.title)
    if form.kind != shown.kind:
        _set_or_remove(_section(keys, "chart"), "kind", form.kind)
    for name, row in form.rows.items():
        before = shown.rows.get(name, Row())
        if row.model_copy(update={"case": ""}) != before and is_used(name, form.formula):
            _apply_row(keys, name, row, before)
    _apply_takes(keys, form.takes)


def is_used(name: str, formula: str) -> bool:
    """Return whether the formula may use this name."""
    return re.search(rf"(?<![^\W\d]){re.escape(name)}(?![^\W²³¹⁰-⁹])", formula) is not None


def range_text(typed: str) -> str:
    """Return a range as abaque takes it, with two dots for "to" or for an ellipsis."""
    return re.sub(r"\s+to\s+|\s*…\s*|\s*\.\.+\s*", "..", typed)


def _apply_row(keys: Keys, name: str, row: Row, before: Row) -> None:
    """Write the fields of one name that differ from what they were `before`."""
    ends = range_text(row.range).split("..") if row.range else []
    was_constant = name in keys.get("constants", {})
    entry = _entry(keys, name, is_constant=len(ends) == 1 if row.range != before.range else was_constant)
    if row.words != before.words:
        _set_english(entry, "name", row.words)
    if row.unit != before.unit:
        _set_or_remove(entry, "show" if "show" in entry else "unit", row.unit)
    if row.range != before.range and len(ends) == 1:
        entry["value"] = _number(ends[0])
    elif row.range != before.range:
        _set_or_remove(entry, "range", [_number(end) for end in ends])
    if row.values != before.values:
        parts = re.split(r"\s*;\s*|,\s+|\s+", row.values)
        _set_or_remove(entry, "values", [_number(part) for part in parts if part])
    if row.zones != before.zones:
        with error_prefix(f"variables.{name}.bands"):
            _set_or_remove(entry, "bands", _bands(row.zones, entry.get("bands", [])))


def _entry(keys: Keys, name: str, is_constant: bool) -> Keys:
    """Return the name's table of keys among the constants or the variables, moved there if it was among the others."""
    home, other = ("constants", "variables") if is_constant else ("variables", "constants")
    old = keys[other].pop(name) if name in keys.get(other, {}) else _section(keys, home).get(name, {})
    if not isinstance(old, Mapping):
        old = _constant_keys(old)
    if not isinstance(_section(keys, home).get(name), Mapping):
        keys[home][name] = {key: old[key] for key in (*_SHARED, *["value"] * is_constant) if key in old}
    entry: Keys = keys[home][name]
    return entry


def _apply_takes(keys: Keys, takes: Sequence[str]) -> None:
    """Write in which units the equations take their names: "SI" or "typed" for all, or NAME=UNIT."""
    for text in takes:
        name, is_named, unit = text.partition("=")
        if not is_named:
            keys["takes"] = text
        elif name in {**keys.get("variables", {}), **keys.get("constants", {})}:
            entry = _entry(keys, name, is_constant=name in keys.get("constants", {}))
            entry.update({"show": entry.get("show") or entry.get("unit") or unit, "unit": unit})


def _section(keys: Keys, name: str) -> Keys:
    """Return a section of the file, which is added if it is missing."""
    if name not in keys:
        keys[name] = {}
    section: Keys = keys[name]
    return section


def _constant_keys(short: float | str) -> dict[str, Any]:
    """Return the keys of a constant that is written as 9.81 or "9.81 m/s2"."""
    value, _, unit = str(short).partition(" ")
    return {"value": _number(value), **({"unit": unit} if unit else {})}


def _set_or_remove(table: Keys, key: str, value: Any) -> None:
    """Set the key, or remove it if the value is empty."""
    if value:
        table[key] = value
    else:
        table.pop(key, None)


def _english(text: str | Mapping[str, str]) -> str:
    """Return a text itself, or from a table by language the English one, or else any."""
    return text if isinstance(text, str) else text.get("en") or next(iter(text.values()), "")


def _set_english(table: Keys, key: str, text: str) -> None:
    """Set a text, and keep its translations."""
    if isinstance(table.get(key), Mapping):
        _set_or_remove(table[key], "en", text)
    else:
        _set_or_remove(table, key, text)


def _number(text: str) -> float | str:
    """Return a plain number as one. Any other text, such as 1:30, is left for the chart file to judge."""
    for convert in (int, float):
        with suppress(ValueError):
            return convert(text)
    return text.strip()


def _number_text(number: float | str) -> str:
    """Return a number without needless digits."""
    return number if isinstance(number, str) else f"{number:.12g}"


def _zones_text(bands: Sequence[Mapping[str, Any]]) -> str:
    """Return bands as their names with their borders between, and a semicolon where two do not meet."""
    text, reached = "", None
    for band in bands:
        if not text or band.get("from") != reached:
            text += ("; " if text else "") + (f"{_number_text(band['from'])} < " if "from" in band else "")
        else:
            text += " < "
        reached = band.get("to")
        text += _english(band.get("name", "")) + ("" if reached is None else f" < {_number_text(reached)}")
    return text


def _bands(text: str, old: Sequence[Mapping[str, Any]]) -> list[dict[str, Any]]:
    """Return the bands that `_zones_text` would write so. One that keeps its name keeps its colour and translations."""
    kept = {_english(band.get("name", "")): {k: v for k, v in band.items() if k not in ("from", "to")} for band in old}
    bands = []
    for run in filter(str.strip, text.split(";")):
        parts = [part.strip() for part in run.split("<")]
        is_border = [re.match(r"[-+−]?[.,]?[0-9][0-9.,:/e+-]*$", part) is not None for part in parts]
        if len(parts) < 2 or not all(parts) or any(a == b for a, b in pairwise(is_border)):
            raise ChartError(f"{quoted(run.strip())} is not names with borders between; write {_ZONE_EXAMPLE}")
        for index in (index for index in range(len(parts)) if not is_border[index]):
            ends = {
                key: _number(parts[at]) for key, at in (("from", index - 1), ("to", index + 1)) if 0 <= at < len(parts)
            }
            bands.append({**ends, "name": parts[index], **kept.get(parts[index], {})})
    return bands
