"""What follows in a chart file when its formula is changed: names come, and go with all that refers to them."""

from collections.abc import Collection, Mapping
from typing import Any

from abaque.editor.keys import Keys, declared, entry_of, listed, set_listed
from abaque.errors import error_prefix
from abaque.formula.expression import names_in_order
from abaque.formula.notations import plain_equations
from abaque.formula.parse import Vocabulary, parse_equations
from abaque.spec.build import chart_vocabulary
from abaque.spec.chart_spec import ChartSpec

_REMARKS = ("source", "notes", "valid", "domain", "examples", "measurements")  # they speak of the formula


def names_in(formula: str, spec: ChartSpec) -> list[str]:
    """Return the names in a typed formula, read with this chart's tables and names. Those that it has come first."""
    vocabulary = _vocabulary(spec)
    with error_prefix("equation"):
        used = names_in_order(parse_equations(_equations(formula, vocabulary), vocabulary))
    return [name for name in dict.fromkeys([*vocabulary.declared, *used]) if name in used]


def change_formula(keys: Keys, formula: str, spec: ChartSpec) -> None:
    """Write a new formula into the keys of the chart that `spec` describes."""
    names, old_names = names_in(formula, spec), spec.unit_context.quantities.keys()
    set_listed(keys, "equations", _equations(formula, _vocabulary(spec)))
    _remove_names(keys, old_names - set(names), spec)
    for name in (name for name in names if name not in old_names):
        entry_of(keys, name)


def remove_layout_wishes(keys: Keys, names: Collection[str]) -> None:
    """Remove these names, which get no scale any more, from the axes, the order and the shifted scales."""
    arrangement = keys.get("chart", {})
    set_listed(arrangement, "order", [name for name in listed(arrangement, "order") if name not in names])
    constants = [entry for entry in keys.get("constants", {}).values() if isinstance(entry, dict)]
    for table, key in [(arrangement, "x"), (arrangement, "y"), *((entry, "shifts") for entry in constants)]:
        if table.get(key) in names:
            del table[key]


def has_remarks(keys: Mapping[str, Any]) -> bool:
    """Return whether the file has a source, notes, limits, examples or measurements."""
    return any(keys.get(key) for key in _REMARKS)


def remove_remarks(keys: Keys) -> None:
    """Remove the file's source, notes, limits, examples and measurements."""
    for key in _REMARKS:
        keys.pop(key, None)
    _remove_idle_edges(keys)


def _vocabulary(spec: ChartSpec) -> Vocabulary:
    """Return the tables, names and choices that the chart adds to the language of formulas."""
    return chart_vocabulary(spec.file.tables, spec.unit_context.quantities, spec.functions)


def _equations(formula: str, vocabulary: Vocabulary) -> list[str]:
    """Return the equations of a typed formula, each in plain notation."""
    return plain_equations(formula, vocabulary.declared, vocabulary.tables)


def _remove_names(keys: Keys, gone: Collection[str], spec: ChartSpec) -> None:
    """Remove these names, and each limit, example and wish for the layout that needs one."""
    examples = [example for example in listed(keys, "examples") if example["given"].keys().isdisjoint(gone)]
    set_listed(keys, "examples", examples)
    by_name = [keys.get(section, {}) for section in ("variables", "constants", "measurements")]
    by_name += [example.get(part, {}) for example in examples for part in ("exact", "printed")]
    for table in by_name:
        for name in gone:
            table.pop(name, None)
    stale = {limit.text for limit in (*spec.limits, *spec.domain) if any(name in gone for name in limit.written.names)}
    for key in ("valid", "domain"):
        set_listed(keys, key, [text for text in listed(keys, key) if text not in stale])
    remove_layout_wishes(keys, gone)
    _remove_idle_edges(keys)


def _remove_idle_edges(keys: Keys) -> None:
    """Remove the wish for a scale along the domain, if the file has no domain any more."""
    for name, entry in declared(keys).items():
        if entry.get("edge") == "domain" and not keys.get("domain"):
            del keys["variables"][name]["edge"]
