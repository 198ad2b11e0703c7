"""A table as the keys of a chart file that stands alone."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from abaque.errors import ChartError, error_prefix, join_names, quoted, unknown_name_error
from abaque.formula.expression import Array
from abaque.formula.numerals import plain_number
from abaque.formula.table_gaps import own_points_axis
from abaque.formula.tokens import NAME
from abaque.tables.cells import NumberCell, SuffixedCell
from abaque.tables.data import DataTable, is_missing
from abaque.tables.header import split_heading
from abaque.tables.lattice import find_arguments, is_straighter_by_logarithms, to_lattice
from abaque.tables.layout import to_columns
from abaque.tables.reader import Source, read_rows
from abaque.units.quantity import parse_quantity, starts_with_number
from abaque.units.registry import Units

_DIGITS = 13  # significant ones; the rest is a spreadsheet's noise, as in 0.30000000000000004
_MOST_CHOICES, _MOST_CURVES = 30, 20
_LONGEST_SYMBOL = 40  # letters, as the chart file allows
_DECIMAL_POINT = re.compile(r"\.(?:[0-9]{1,2}|[0-9]{4,})(?![0-9])")  # one that cannot group thousands
_FRACTION = re.compile(r"[0-9]/[0-9]|[¼-¾⅛-⅞]")
_OPERATORS = ("and", "or", "not", "if")  # which no variable may be called


@dataclass
class _Column:
    """A column's numbers, with the keys of its variable. The numbers of words are those of their choices."""

    label: str
    values: Array
    keys: dict[str, Any] = field(default_factory=dict)


def table_keys(source: Source, result: str | None, columns: str | None) -> tuple[dict[str, Any], list[str]]:
    """Return the keys of a chart file for a table, and warnings on what was guessed or left out.

    `result` names the result's column, or a matrix's cells. `columns` names the second argument of a matrix.
    """
    origin, rows, delimiter, notes = read_rows(source)
    with error_prefix(origin):
        data, is_matrix = to_columns(rows, delimiter, result, columns)
        data, labels = _with_grouping_commas(data), list(data.named_columns)
        with_numbers = [label for label in labels if any(map(starts_with_number, _cells_of(data, label)))]
        result_label = (
            _column_called(result, labels)
            if result and not is_matrix
            else (labels if is_matrix else with_numbers or labels)[-1]
        )
        labels = _without_remarks(data, labels, result_label, with_numbers, notes)
        answer = _read_numbers(data, result_label)
        if (unit := split_heading(result or "")[1]) and unit != answer.keys.get("unit"):
            answer.keys["show" if "unit" in answer.keys else "unit"] = unit
        is_entry = np.isfinite(answer.values)
        if is_entry.sum() < 2 or not np.ptp(answer.values[is_entry]):
            raise ChartError(f"{result_label} needs two different numbers or more; name the result with --result")
        data = data.without_rows(set(np.flatnonzero(~is_entry).tolist()))
        others = [_read_argument(data, label) for label in labels if label != result_label]
        arguments = _choose_arguments(others, answer, is_matrix or bool(result), notes)
        by_label = {column.label: column.values for column in arguments}
        axes, values = to_lattice(by_label, answer.values[is_entry], data.lines)
    return _file_keys(arguments, answer, axes, values), [*notes, *data.notes]


def _with_grouping_commas(data: DataTable) -> DataTable:
    """Return the table with the comma in 35,000 taken to group thousands, if other cells have a decimal point."""
    cells = (cell for column in data.columns for cell in column if not isinstance(cell, NumberCell))
    has_point = data.decimal_mark == "." and any(_DECIMAL_POINT.search(cell) for cell in cells)
    return replace(data, thousands_mark=",") if has_point else data


def _cells_of(data: DataTable, label: str) -> Sequence[str]:
    """Return the cells of the column with this label."""
    return data.columns[data.named_columns[label][0]]


def _without_remarks(
    data: DataTable, labels: list[str], result: str, with_numbers: list[str], notes: list[str]
) -> list[str]:
    """Return the labels without those of remarks, which are occasional words at the right; say so in `notes`."""
    further = [label for label in labels[labels.index(result) :] if label not in with_numbers]
    remarks = [label for label in further if label != result and not all(map(str.strip, _cells_of(data, label)))]
    if remarks:
        notes.append(f"left out as remarks: {join_names(remarks)}")
    return [label for label in labels if label not in remarks]


def _column_called(typed: str, labels: list[str]) -> str:
    """Return the label that is typed as it is, or as its variable's name; or raise a ChartError."""
    wanted = _as_name(split_heading(typed)[0]).casefold()
    matches = [label for label in labels if label == typed] or [
        label for label in labels if _as_name(label).casefold() == wanted
    ]
    if not matches:
        raise unknown_name_error("column", typed, labels)
    return matches[0]


def _read_numbers(data: DataTable, label: str) -> _Column:
    """Return a column of numbers, with NaN for an empty cell. Its unit is the header's, or else its first cell's."""
    index, unit = data.named_columns[label]
    first = next((cell for cell in data.columns[index] if starts_with_number(cell)), "")
    unit = unit or _unit_in_cell(first)
    values, faults = data.numbers(label, Units().conversion, unit)
    if faults := faults | dict(data.faults):
        raise ChartError(f"line {data.lines[min(faults)]}: {faults[min(faults)]}")
    distinct, places = np.unique(values, return_inverse=True)
    rounded = np.array([float(f"{value:.{_DIGITS}g}") for value in distinct.tolist()])
    keys = {"unit": unit} if unit else {}
    if any(map(_FRACTION.search, set(data.columns[index]))):
        keys["notation"] = "fraction"
    return _Column(label, rounded[places], keys)


def _unit_in_cell(cell: str) -> str:
    """Return the unit that follows a cell's number, or that its format shows; "" if there is none."""
    after_number = re.sub(r"^[\d\s.,'’/+−-]*(?:[eE][-+]?\d+)?", "", cell)
    with suppress(ChartError):  # the cell is then refused with its line
        return parse_quantity(f"1 {cell.suffix if isinstance(cell, SuffixedCell) else after_number}")[1]
    return ""


def _read_argument(data: DataTable, label: str) -> _Column:
    """Return a column of numbers or of words, or raise a ChartError if one of its cells is empty."""
    cells = _cells_of(data, label)
    words = list(dict.fromkeys(" ".join(cell.split()) for cell in dict.fromkeys(cells)))
    are_words = sum(map(starts_with_number, words)) * 2 < len(words) or all(map(_is_size_name, words))
    if empty := [
        line
        for line, cell in zip(data.lines, cells, strict=True)
        if (not cell.strip() if are_words else is_missing(cell))
    ]:
        raise ChartError(f"line {empty[0]}: {label} is empty; fill it in or remove the row")
    if not are_words:
        return _read_numbers(data, label)
    choices = {word: number for number, word in enumerate(words, 1)}
    return _Column(label, np.array([choices[" ".join(cell.split())] for cell in cells], float), {"choices": choices})


def _is_size_name(word: str) -> bool:
    """Return whether a cell that starts with a digit is a name all the same, as "3rd" and "4-door" are."""
    return bool(re.fullmatch(r"[0-9]+(?:st|nd|rd|th|-[^\W\d].*)", word))


def _choose_arguments(columns: list[_Column], answer: _Column, is_named: bool, notes: list[str]) -> list[_Column]:
    """Return the columns on which the answer depends, and add to `notes` which are left out.

    Unless the answer `is_named`, further results are refused, as any of them may be the one that is wanted.
    """
    varying = [column for column in columns if np.ptp(column.values)]
    for column in (column for column in columns if not np.ptp(column.values)):
        value = next(iter(column.keys.get("choices", ())), None) or plain_number(column.values[0])
        notes.append(f"{column.label} is {value} in every row, and is left out")
    if not varying:
        raise ChartError(f"no other column changes with {answer.label}; a table needs an argument")
    needed = find_arguments({column.label: column.values for column in varying})
    spare = [column for column in varying if column.label not in needed]
    if not is_named and (results := [column.label for column in spare if "choices" not in column.keys]):
        raise ChartError(
            f"{join_names([*results, answer.label])} all follow from {join_names(needed)}, so it can be read two ways; "
            "name one of them with --result, or give --columns NAME if their headings are values of a second argument"
        )
    if spare:
        notes.append(f"left out, as they follow from {join_names(needed)}: {join_names(c.label for c in spare)}")
    arguments = [column for column in varying if column.label in needed]
    for column in arguments:
        if len(column.keys.get("choices", ())) > _MOST_CHOICES:
            raise ChartError(f"{column.label} has more than the limit of {_MOST_CHOICES} different words; keep fewer")
    return arguments


def _as_name(label: str) -> str:
    """Return a heading as a name that a formula can use: "Dry_bulb" for "Dry bulb"."""
    name = "_".join(re.findall(rf"{NAME}|[0-9]+", label))
    return name if re.fullmatch(NAME, name) and name not in _OPERATORS else f"x_{name}".rstrip("_")


def _file_keys(arguments: list[_Column], answer: _Column, axes: list[Array], values: Array) -> dict[str, Any]:
    """Return the keys of the chart file in which the answer is looked up in this table."""
    variables: dict[str, dict[str, Any]] = {}
    for column in (*arguments, answer):
        name = _as_name(column.label)
        if name in variables:
            raise ChartError(f"two columns would both be called {quoted(name)}; rename one")
        variables[name] = column.keys | ({} if name == column.label else {"symbol": column.label[:_LONGEST_SYMBOL]})
    *inputs, result = variables
    for name, axis in zip(inputs, axes, strict=True):
        if "choices" not in variables[name]:
            variables[name]["range"] = axis[[0, -1]].tolist()
    along = own_points_axis(np.isfinite(values))
    for name, axis in zip(inputs, axes, strict=True):
        is_curve = along is not None and name != inputs[along] and len(axis) <= _MOST_CURVES
        if is_curve and "choices" not in variables[name]:
            variables[name]["values"] = axis.tolist()
    table = next(name for name in ("table", "data", "lookup", "entries", "cells", "listed") if name not in variables)
    entries: dict[str, Any] = {"axes": [axis.tolist() for axis in axes], "values": values.tolist()}
    if is_straighter_by_logarithms(axes, values):
        entries["interpolation"] = "log-axes"
    return {
        "equations": [f"{result} = {table}({', '.join(inputs)})"],
        "variables": variables,
        "tables": {table: entries},
    }


def describe_variables(keys: dict[str, Any], typed: Mapping[str, str]) -> dict[str, str]:
    """Put the units among the `typed` texts into a table's chart file, and return the rest: ranges and values.

    A unit is that of a column which has none, and else the one to show. So is that of a range or a value.
    """
    variables, rest = keys["variables"], {}
    names = {variable.get("symbol", name): name for name, variable in variables.items()}
    for label, text in typed.items():
        name = label if label in variables else names.get(label)
        if name is None:
            raise unknown_name_error("name", label, variables)
        variable = variables[name]
        if "choices" in variable:
            rest[name] = text
        elif ".." in text or starts_with_number(text):
            rest[name] = text
            with error_prefix(name):
                variable.setdefault("unit", parse_quantity(text.rpartition("..")[2])[1])
        elif variable.get("unit"):
            with error_prefix(name):
                to_shown = Units().conversion(variable["unit"], text)
            variable["show"] = text
            variable |= {
                key: [float(to_shown(value)) for value in variable[key]]
                for key in ("range", "values")
                if key in variable
            }
        else:
            variable["unit"] = text
    return rest
