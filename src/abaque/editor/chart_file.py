"""Between the keys of a chart file and the page's fields. Only what differs is written, so all else stays as it is."""

from collections.abc import Iterator, Mapping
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
    set_or_remove,
    set_text,
    text_in,
)
from abaque.editor.typed_fields import listed_values, range_and_unit, range_ends
from abaque.editor.unit_change import convert_units, is_conversion, rename_unit, set_equation_unit
from abaque.editor.zones import typed_bands, zones_text
from abaque.errors import ChartError, error_prefix, join_names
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
    for language, title in form.title.items():
        set_text(keys, "title", title, language)
    if form.kind != shown.kind:
        set_or_remove(section_of(keys, "chart"), "kind", form.kind)
    faults += _apply_units(keys, rows, spec, has_new_formula)  # first, as typed numbers are in the new units
    for name, row in rows.items():
        faults += _apply_row(keys, name, row, spec)
    if has_new_formula:
        change_formula(keys, form.formula, spec)
    if not form.keeps_remarks:
        remove_remarks(keys)
    if faults:
        raise faults[0]


@contextmanager
def _noting_fault(faults: list[ChartError], key: str) -> Iterator[None]:
    """Add a ChartError from within this context to `faults`, with the key that it is about, and go on."""
    try:
        with error_prefix(key):
            yield
    except ChartError as fault:
        faults.append(fault)


def _apply_units(keys: Keys, rows: Mapping[str, Row], spec: ChartSpec, has_new_formula: bool) -> list[ChartError]:
    """Write the rows' changed units, convert what they convert, and return the faults."""
    converted, faults = dict[str, str](), list[ChartError]()
    for name, row in rows.items():
        if row.unit is None or row.unit == _present_row(keys, name)["unit"]:
            continue
        with _noting_fault(faults, f"variables.{name}.unit"):
            if is_conversion(name, row.unit, spec, is_redefined=has_new_formula or row.taken is not None):
                if not has_new_formula:
                    _require_settled_units(rows, spec)
                converted[name] = row.unit
            else:
                former = row.taken if row.taken and row.taken in row.earlier_units else ""
                rename_unit(keys, name, row.unit, former, spec)
    convert_units(keys, converted, spec, {name: row.taken for name, row in rows.items() if row.taken})
    return faults


def _require_settled_units(rows: Mapping[str, Row], spec: ChartSpec) -> None:
    """Raise a ChartError if a doubt about the chart's units is open: a conversion would settle it unasked."""
    for doubt in spec.doubts:
        if not any(rows[name].taken for name in doubt.kept if name in rows):
            raise ChartError(
                "the units are in doubt, so none can be converted; first choose one of the two answers, or say in "
                f"which unit the formula takes {join_names(doubt.kept)} (--takes)"
            )


def _apply_row(keys: Keys, name: str, row: Row, spec: ChartSpec) -> list[ChartError]:
    """Write a row's changed fields other than its unit, and return the faults."""
    faults = list[ChartError]()
    if row.taken is not None and row.taken != _present_row(keys, name)["taken"]:
        with _noting_fault(faults, f"--takes {name}"):
            set_equation_unit(keys, name, row.taken, spec)
    if row.range is not None and row.range != _present_row(keys, name)["range"]:
        with _noting_fault(faults, f"variables.{name}.range"):
            _apply_range(keys, name, row.range)
    if row.values is not None and row.values != _present_row(keys, name)["values"]:
        with _noting_fault(faults, f"variables.{name}.values"):
            set_or_remove(entry_of(keys, name), "values", [number_or_text(part) for part in listed_values(row.values)])
    for language, words in row.words.items():
        if words != _present_row(keys, name, language)["words"]:  # else a short constant stays short
            set_text(entry_of(keys, name), "name", words, language)
    with _noting_fault(faults, f"variables.{name}.bands"):
        _apply_zones(keys, name, row.zones)
    return faults


def _apply_zones(keys: Keys, name: str, typed: Mapping[str, str]) -> None:
    """Write a name's zones as typed in each language. Only the last can still be mended, so only its fault counts."""
    for count, (language, text) in enumerate(typed.items(), 1):
        if text != _present_row(keys, name, language)["zones"]:
            entry = entry_of(keys, name)
            with nullcontext() if count == len(typed) else suppress(ChartError):
                set_or_remove(entry, "bands", typed_bands(text, entry.get("bands", []), language))


def _apply_range(keys: Keys, name: str, typed: str) -> None:
    """Write a name's range. One value or one choice makes it a constant, and a range or nothing a variable."""
    entry = declared(keys).get(name, {})
    choices = entry.get("choices", {})
    ends = [number_text(choices[typed])] if typed in choices else range_ends(typed)
    if len(ends) != 1:
        for example in keys.get("examples", []) if "value" in entry else ():
            example["given"].setdefault(name, entry["value"])
        set_or_remove(entry_of(keys, name, is_constant=False), "range", [number_or_text(end) for end in ends])
    elif isinstance(keys.get("constants", {}).get(name), Mapping | None):
        entry_of(keys, name, is_constant=True)["value"] = number_or_text(ends[0])
        remove_layout_wishes(keys, [name])
    else:  # it stays as short as it was written
        keys["constants"][name] = number_or_text(range_and_unit(Row(range=typed, unit=entry.get("unit", ""))))


def _present_row(keys: Keys, name: str, language: str = "en") -> dict[str, str]:
    """Return the fields that show a name as the keys have it now."""
    return _row_of(declared(keys).get(name, {}), language)
