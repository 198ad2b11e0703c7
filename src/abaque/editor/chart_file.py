"""Between the keys of a chart file and the page's fields. Only what differs is written, so all else stays as it is."""

from collections.abc import Mapping, Sequence
from typing import Any

from abaque.editor.form import Form, Row
from abaque.editor.formula_change import change_formula, names_in, remove_remarks
from abaque.editor.keys import (
    Keys,
    declared,
    entry_of,
    listed,
    number_text,
    section_of,
    set_list,
    set_or_remove,
    set_text,
    text_in,
    to_number,
)
from abaque.editor.typed_fields import listed_values, range_and_unit, range_ends
from abaque.editor.unit_change import change_unit, set_equation_unit
from abaque.editor.zones import typed_bands, zones_text
from abaque.errors import ChartError, error_prefix
from abaque.spec.chart_spec import ChartSpec

_RANGE_DIGITS = 7  # that a field shows; a range that is converted may have more


def form_of(keys: Mapping[str, Any]) -> Form:
    """Return the form for a chart file in which nothing has been changed yet."""
    return Form(source="file", formula="; ".join(listed(keys, "equations")), kind=keys.get("chart", {}).get("kind", ""))


def rows_of(keys: Mapping[str, Any], language: str) -> dict[str, Row]:
    """Return the fields of each variable and constant that a chart file declares."""
    return {name: _row_of(entry, language) for name, entry in declared(keys).items()}


def _row_of(entry: Mapping[str, Any], language: str) -> Row:
    """Return the fields for the keys of one variable or constant."""
    ends = [number_text(end, _RANGE_DIGITS) for end in listed(entry, "range")]
    return Row.model_construct(  # a long list of values may pass the limit on what is typed
        words=text_in(entry.get("name", ""), language),
        unit=entry.get("show") or entry.get("unit", ""),
        range=number_text(entry["value"]) if "value" in entry else "..".join(ends),
        values="; ".join(map(number_text, entry.get("values", []))),
        zones=zones_text(entry.get("bands", []), language),
        taken=entry.get("unit", "") if entry.get("show") else "",
    )


def apply_form(keys: Keys, form: Form, spec: ChartSpec) -> None:
    """Write into the keys of the chart that `spec` describes each field of the form that differs from them.

    A row with a fault does not keep the others from being written. Its ChartError is raised at the end.
    """
    shown, faults = form_of(keys), []
    has_new_formula = form.formula != shown.formula

    if form.title not in (None, text_in(keys.get("title", ""), form.language)):
        set_text(keys, "title", form.title or "", form.language)
    if form.kind != shown.kind:
        set_or_remove(section_of(keys, "chart"), "kind", form.kind)
    for name in (name for name in names_in(form.formula, spec) if name in form.rows):
        try:
            _apply_units(keys, name, form.rows[name], spec, has_new_formula)
            _apply_row(keys, name, form.rows[name], form.language)
        except ChartError as fault:
            faults.append(fault)
    if has_new_formula:
        change_formula(keys, form.formula, spec)
    if not form.keeps_remarks:
        remove_remarks(keys)
    _apply_takes(keys, form.takes, spec)
    if faults:
        raise faults[0]


def _apply_units(keys: Keys, name: str, row: Row, spec: ChartSpec, has_new_formula: bool) -> None:
    """Write a name's unit on paper, and the one in which the equations take it, where they are changed."""
    if (unit := row.changes_from(_present_row(keys, name)).unit) is not None:
        with error_prefix(f"variables.{name}.unit"):
            change_unit(keys, name, unit, spec, is_redefined=has_new_formula or row.taken is not None)
    if (taken := row.changes_from(_present_row(keys, name)).taken) is not None:
        with error_prefix(f"--takes {name}"):
            set_equation_unit(keys, name, taken, spec)


def _apply_row(keys: Keys, name: str, row: Row, language: str) -> None:
    """Write the words, the range, the values and the zones of a name, where they are changed."""
    present = _present_row(keys, name, language)
    changes = row.changes_from(present)
    if changes.range is not None:
        _apply_range(keys, name, changes.range, present.unit or "")
    if changes.words is not None:
        set_text(entry_of(keys, name), "name", changes.words, language)
    if changes.values is not None:
        with error_prefix(f"variables.{name}.values"):
            set_list(entry_of(keys, name), "values", [to_number(part) for part in listed_values(changes.values)])
    if changes.zones is not None:
        entry = entry_of(keys, name)
        with error_prefix(f"variables.{name}.bands"):
            set_list(entry, "bands", typed_bands(changes.zones, entry.get("bands", []), language))


def _apply_range(keys: Keys, name: str, typed: str, unit: str) -> None:
    """Write a name's range. One value makes it a constant, and a range or nothing a variable."""
    with error_prefix(f"variables.{name}.range"):
        ends = range_ends(typed)
    if len(ends) != 1:
        set_list(entry_of(keys, name, is_constant=False), "range", [to_number(end) for end in ends])
    elif isinstance(keys.get("constants", {}).get(name), Mapping | None):
        entry_of(keys, name, is_constant=True)["value"] = to_number(ends[0])
    else:  # it stays as short as it was written
        keys["constants"][name] = to_number(range_and_unit(name, Row(range=typed, unit=unit)))


def _apply_takes(keys: Keys, takes: Sequence[str], spec: ChartSpec) -> None:
    """Write the answer to a doubt on units: "SI" or "typed" for all names, or NAME=UNIT."""
    for text in takes:
        name, is_named, unit = text.partition("=")
        if not is_named:
            keys["takes"] = text
        elif name in declared(keys):
            set_equation_unit(keys, name, unit, spec)


def _present_row(keys: Keys, name: str, language: str = "en") -> Row:
    """Return the fields that show a name as the keys have it now."""
    return _row_of(declared(keys).get(name, {}), language)
