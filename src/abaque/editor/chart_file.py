"""Between the keys of a chart file and the page's fields. Only what differs is written, so all else stays as it is."""

import re
from collections.abc import Mapping, MutableMapping, Sequence
from contextlib import suppress
from itertools import pairwise
from typing import Any, TypeAlias

from tomlkit.items import Item

from abaque.editor.form import Form, Row
from abaque.editor.typed_fields import listed_values, range_and_unit, range_ends
from abaque.errors import ChartError, error_prefix, quoted
from abaque.spec.schema import in_language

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
        _set_list(keys, "equations", [text.strip() for text in re.split(r"[;\n]", form.formula) if text.strip()])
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


def _apply_row(keys: Keys, name: str, row: Row, before: Row) -> None:
    """Write the fields of one name that differ from what they were `before`."""
    with error_prefix(f"variables.{name}.range"):
        ends = range_ends(row.range)
    old_constant = keys.get("constants", {}).get(name)
    is_constant = len(ends) == 1 if row.range != before.range else old_constant is not None
    if is_constant and not isinstance(old_constant, Mapping | None) and not row.words:
        keys["constants"][name] = _number(range_and_unit(name, row))  # it stays as short as it was written
        return
    entry = _entry(keys, name, is_constant)
    if row.words != before.words:
        _set_english(entry, "name", row.words)
    if row.unit != before.unit:
        _set_or_remove(entry, "show" if "show" in entry else "unit", row.unit)
    if row.range != before.range and is_constant:
        entry["value"] = _number(ends[0])
    elif row.range != before.range:
        _set_list(entry, "range", [_number(end) for end in ends])
    if row.values != before.values:
        with error_prefix(f"variables.{name}.values"):
            _set_list(entry, "values", [_number(part) for part in listed_values(row.values)])
    if row.zones != before.zones:
        with error_prefix(f"variables.{name}.bands"):
            _set_list(entry, "bands", _bands(row.zones, entry.get("bands", [])))


def _entry(keys: Keys, name: str, is_constant: bool) -> Keys:
    """Return the name's table of keys among the constants or the variables, moved there if it was among the others."""
    home, other = ("constants", "variables") if is_constant else ("variables", "constants")
    old = keys[other].pop(name) if name in keys.get(other, {}) else _section(keys, home).get(name, {})
    if not isinstance(_section(keys, home).get(name), Mapping):
        old_keys = old if isinstance(old, Mapping) else _constant_keys(old)
        keys[home][name] = {key: old_keys[key] for key in (*_SHARED, *["value"] * is_constant) if key in old_keys}
        if isinstance(old, Item) and old.trivia.comment:
            keys[home][name].comment(old.trivia.comment)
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


def _set_list(table: Keys, key: str, items: Sequence[Any]) -> None:
    """Set a list item by item, so that the comments within it stay; or remove it if it is empty."""
    old = table.get(key)
    if not items or not isinstance(old, list):
        return _set_or_remove(table, key, items)
    while len(old) > len(items):
        old.pop()
    for index, item in enumerate(items):
        if index == len(old):
            old.append(item)
        elif isinstance(item, Mapping):
            for gone in old[index].keys() - item.keys():
                del old[index][gone]
            old[index].update({name: value for name, value in item.items() if old[index].get(name) != value})
        elif old[index] != item:
            old[index] = item
    return None


def _english(text: str | Mapping[str, str]) -> str:
    """Return a text itself, or from a table by language the English one, or else any."""
    return text if isinstance(text, str) else in_language(text, "en")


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
    """Return the bands that `_zones_text` would write so. Each keeps the colour of its name, or else of its place."""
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
    for band, before in zip(bands, old, strict=False) if len(bands) == len(old) else ():
        if _english(band["name"]) not in kept and "colour" in before:
            band["colour"] = before["colour"]
    return bands
