"""Between the keys of a chart file and the page's fields. Only what differs is written, so all else stays as it is."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext, suppress
from typing import Any

from abaque.editor.form import Form, Row
from abaque.editor.formula_change import change_formula, names_in, remove_layout_wishes, remove_remarks
from abaque.editor.keys import (
    Keys,
    declared,
    entry_of,
    listed,
    number_or_text,
    number_text,
    section_of,
    set_list,
    set_or_remove,
    set_text,
    text_in,
)
from abaque.editor.typed_fields import listed_values, range_and_unit, range_ends
from abaque.editor.unit_change import convert_units, is_conversion, rename_unit, set_equation_unit
from abaque.editor.zones import typed_bands, zones_text
from abaque.errors import ChartError, error_prefix
from abaque.spec.chart_spec import ChartSpec

_RANGE_DIGITS = 7  # that a field shows; a range that is converted may have more


def form_of(keys: Mapping[str, Any]) -> Form:
    """Return the form for a chart file in which nothing has been changed yet."""
    return Form(source="file", formula="; ".join(listed(keys, "equations")), kind=keys.get("chart", {}).get("kind", ""))


def rows_of(keys: Mapping[str, Any], language: str) -> dict[str, dict[str, str]]:
    """Return the fields of each variable and constant that a chart file declares."""
    return {name: _row_of(entry, language) for name, entry in declared(keys).items()}


def _row_of(entry: Mapping[str, Any], language: str) -> dict[str, str]:
    """Return the text of each field for the keys of one variable or constant."""
    ends = [number_text(end, _RANGE_DIGITS) for end in listed(entry, "range")]
    return {
        "words": text_in(entry.get("name", ""), language),
        "unit": entry.get("show") or entry.get("unit", ""),
        "range": number_text(entry["value"]) if "value" in entry else "..".join(ends),
        "values": "; ".join(map(number_text, entry.get("values", []))),
        "zones": zones_text(entry.get("bands", []), language),
        "taken": entry.get("unit", "") if entry.get("show") else "",
    }


def apply_form(keys: Keys, form: Form, spec: ChartSpec) -> None:
    """Write into the keys of the chart that `spec` describes each field of the form that differs from them.

    A field with a fault does not keep the others from being written. Its ChartError is raised at the end.
    """
    shown, faults = form_of(keys), list[ChartError]()
    has_new_formula = form.formula != shown.formula
    rows = {name: form.rows[name] for name in names_in(form.formula, spec) if name in form.rows}

    @contextmanager
    def field(prefix: str) -> Iterator[None]:
        try:
            with error_prefix(prefix):
                yield
        except ChartError as fault:
            faults.append(fault)

    def is_changed(name: str, part: str) -> bool:
        return getattr(rows[name], part) not in (None, _present_row(keys, name)[part])

    for language, title in form.title.items():
        set_text(keys, "title", title, language)
    if form.kind != shown.kind:
        set_or_remove(section_of(keys, "chart"), "kind", form.kind)
    converted = {}
    for name in [name for name in rows if is_changed(name, "unit")]:
        unit = rows[name].unit or ""
        with field(f"variables.{name}.unit"):
            if is_conversion(name, unit, spec, is_redefined=has_new_formula or rows[name].taken is not None):
                converted[name] = unit
            else:
                rename_unit(keys, name, unit)
    convert_units(keys, converted, spec)
    for name, row in rows.items():
        if is_changed(name, "taken"):
            with field(f"--takes {name}"):
                set_equation_unit(keys, name, row.taken or "", spec)
        if is_changed(name, "range"):
            with field(f"variables.{name}.range"):
                _apply_range(keys, name, row.range or "")
        if is_changed(name, "values"):
            with field(f"variables.{name}.values"):
                set_list(
                    entry_of(keys, name), "values", [number_or_text(part) for part in listed_values(row.values or "")]
                )
        for language, words in row.words.items():
            if words != _present_row(keys, name, language)["words"]:  # else a short constant stays short
                set_text(entry_of(keys, name), "name", words, language)
        with field(f"variables.{name}.bands"):
            _apply_zones(keys, name, row.zones)
    if has_new_formula:
        change_formula(keys, form.formula, spec)
    if not form.keeps_remarks:
        remove_remarks(keys)
    _apply_takes(keys, form.takes, spec)
    if faults:
        raise faults[0]


def _apply_zones(keys: Keys, name: str, typed: Mapping[str, str]) -> None:
    """Write a name's zones as typed in each language. Only the last can still be mended, so only its fault counts."""
    for count, (language, text) in enumerate(typed.items(), 1):
        if text != _present_row(keys, name, language)["zones"]:
            entry = entry_of(keys, name)
            with nullcontext() if count == len(typed) else suppress(ChartError):
                set_list(entry, "bands", typed_bands(text, entry.get("bands", []), language))


def _apply_range(keys: Keys, name: str, typed: str) -> None:
    """Write a name's range. One value or one choice makes it a constant, and a range or nothing a variable."""
    entry = declared(keys).get(name, {})
    choices = entry.get("choices", {})
    ends = [number_text(choices[typed])] if typed in choices else range_ends(typed)
    if len(ends) != 1:
        for example in keys.get("examples", []) if "value" in entry else ():
            example["given"].setdefault(name, entry["value"])
        set_list(entry_of(keys, name, is_constant=False), "range", [number_or_text(end) for end in ends])
    elif isinstance(keys.get("constants", {}).get(name), Mapping | None):
        entry_of(keys, name, is_constant=True)["value"] = number_or_text(ends[0])
        remove_layout_wishes(keys, [name])
    else:  # it stays as short as it was written
        keys["constants"][name] = number_or_text(range_and_unit(Row(range=typed, unit=entry.get("unit", ""))))


def _apply_takes(keys: Keys, takes: Sequence[str], spec: ChartSpec) -> None:
    """Write the answer to a doubt on units: "SI" or "typed" for all names, or NAME=UNIT."""
    for text in takes:
        name, is_named, unit = text.partition("=")
        if not is_named:
            keys["takes"] = text
        elif name in declared(keys):
            set_equation_unit(keys, name, unit, spec)


def _present_row(keys: Keys, name: str, language: str = "en") -> dict[str, str]:
    """Return the fields that show a name as the keys have it now."""
    return _row_of(declared(keys).get(name, {}), language)
