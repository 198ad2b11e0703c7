"""Many cases at once, from a table to a table. A bad row gets its reason and spoils no other."""

import csv
import io
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from abaque.api.chart import Chart, ChartSource, load_line, opened
from abaque.errors import ChartError, listed, place, quoted
from abaque.formula.expression import Array
from abaque.formula.numerals import brief
from abaque.formula.sampling import Indices
from abaque.solving.solution import agreement, require_enough
from abaque.spec.chart_spec import ChartSpec
from abaque.spec.discrete import band_names, choice_names, complaint, not_allowed, numbered_choices
from abaque.spec.doubts import contrasts, doubt_text
from abaque.spec.edit import edited, naming_e
from abaque.spec.one_line import is_one_line, times_hint
from abaque.spec.values import shown_value
from abaque.studies.tables.data import DataTable
from abaque.studies.tables.reader import Source, read_pieces
from abaque.studies.tables.runs import ends_in_total
from abaque.units.registry import Conversion

_ROWS_AT_ONCE = 20_000


@dataclass(frozen=True, eq=False)
class Cases:
    values: Mapping[str, Array]  # in show units; NaN in a bad row
    warnings: Sequence[str]  # one for each row, mostly empty
    errors: Sequence[str]
    _table: Sequence[tuple[str, Sequence[str] | Array]]

    def to_csv(self) -> str:
        """With commas and decimal points. Text that a spreadsheet would run gets an apostrophe before it."""
        return csv_text(self, headed=True)


def csv_text(cases: Cases, headed: bool) -> str:
    columns = [_printed(c) if isinstance(c, np.ndarray) else map(_defused, c) for _, c in cases._table]
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    if headed:
        writer.writerow(_defused(head) for head, _ in cases._table)
    writer.writerows(zip(*columns, strict=True))
    return text.getvalue()


def solve_csv(chart: ChartSource, data: Source) -> Cases:
    """Each row is a case. Columns that name no variable or constant pass through."""

    def with_units(units: Mapping[str, str]) -> Chart:
        return load_line(str(chart), {}, (), units=units)

    (cases,) = solved_pieces(chart, data, None, with_units if is_one_line(chart) else None)
    return cases


def solved_pieces(
    chart: ChartSource,
    data: Source,
    size: int | None = _ROWS_AT_ONCE,
    with_units: Callable[[Mapping[str, str]], Chart] | None = None,
) -> Iterator[Cases]:
    """For a table whose answers need not all be held at once.

    `with_units` gives a typed formula anew, for the units in the table's header.
    """
    spec = opened(chart)._spec
    with_e = naming_e(spec)
    aliases = {name: _aliases(with_e, name) for name in [*with_e.variables, *with_e.file.constants]}
    for table in read_pieces(data, aliases, size):
        if with_units and (units := {name: unit for name, (_, unit) in table.found.items() if unit}):
            spec, with_units = with_units(units)._spec, None  # every piece has the same header
            with_e = naming_e(spec)
        yield _solved(with_e if "e" in table.found else spec, table)


def _conversion(spec: ChartSpec, name: str, source: str, target: str) -> Conversion:
    """Where the name has no unit, the refusal asks for one: leaving the table's out would give a wrong number."""
    if source and not target and spec.units.matched(source, target) is None:
        advice = (
            f"add {name}={source} after the formula" if spec.overrides.one_line else "give it one in the chart file"
        )
        raise ChartError(f"the table has the unit {quoted(source)}, but {name} has none; {advice}")
    return spec.conversion(name, source, target)


def _solved(drawn: ChartSpec, table: DataTable) -> Cases:
    spec, count, errors = drawn, len(table.lines), dict(table.faults)
    typed, known = {}, {}
    for name in table.found:
        show, convert = spec.quantity(name).show, partial(_conversion, spec, name)
        if spec.quantity(name).choices:
            typed[name], faults = table.looked_up(name, partial(shown_value, spec, name))
        else:
            typed[name], faults = table.numbers(name, convert, show)
        errors = faults | errors
        known[name] = table.conversion(name, convert, show)(typed[name])
        for row in (
            np.flatnonzero(not_allowed(spec.variables[name], known[name])).tolist() if name in spec.variables else ()
        ):
            errors.setdefault(row, f"{name}: {complaint(spec.variables[name], known[name][row])}")
    spec = _with_constants_free(spec, known)
    with place(table.origin), times_hint(spec.file.equations, known):
        require_enough(spec, spec.relation.independent(known))

    values = {name: np.full(count, np.nan) for name in spec.variables}
    notes = np.full(count, "".join(f"{text}; " for text in dict.fromkeys([*spec.guesses, *table.notes])), object)
    if ends_in_total(table):
        notes[-1] += "this row is named as a total, but was solved as a case; "
    notes[np.isin(table.lines, list(table.hidden))] += "this row is hidden or filtered out in the workbook; "
    patterns = np.zeros(count, np.int64)  # a bit for each column, set where the row has a value in it
    for bit, column in enumerate(known.values()):
        patterns[~np.isnan(column)] += 1 << bit
    patterns[list(errors)] = -1
    for pattern in np.unique(patterns[patterns >= 0]):
        rows = np.flatnonzero(patterns == pattern)
        given = {name: column[rows] for bit, (name, column) in enumerate(known.items()) if pattern >> bit & 1}
        errors |= dict(_solve_alike(spec, given, rows, values, notes))
    for where, text in _cautions(drawn, spec, values):
        notes[where] += f"{text}; "

    output: list[tuple[str, Sequence[str] | Array]] = list(zip(table.headers, table.columns, strict=True))
    for name, (index, unit) in table.found.items():
        show = spec.quantity(name).show
        cells = _printed(
            np.where(np.isnan(typed[name]), spec.conversion(name, show, unit or show)(values[name]), typed[name])
        )
        if name in spec.variables and numbered_choices(spec.variables[name]):  # its value could be another's name
            cells = [
                own or cell for own, cell in zip(choice_names(spec.variables[name], values[name]), cells, strict=True)
            ]
        if spec.quantity(name).choices:
            cells = [cell if cell.strip() else own for cell, own in zip(table.columns[index], cells, strict=True)]
        for row in errors:  # as it was typed, for its owner to mend
            cells[row] = table.columns[index][row]
        output[index] = table.headers[index], cells
    output += [
        (f"{n} ({v.show})" if v.show else n, values[n]) for n, v in spec.variables.items() if n not in table.found
    ]
    output += [
        (f"{n} choice", choice_names(v, values[n]).tolist())
        for n, v in drawn.variables.items()
        if v.choices and n not in table.found
    ]
    output += [(f"{n} band", band_names(v, values[n]).tolist()) for n, v in drawn.variables.items() if v.bands]
    warnings, reasons = [note[:-2] for note in notes], [errors.get(row, "") for row in range(count)]
    return Cases(values, warnings, reasons, [*output, ("warning", warnings), ("error", reasons)])


def _aliases(spec: ChartSpec, name: str) -> list[str]:
    quantity = spec.quantity(name)
    symbols = [name, *([quantity.symbol] if quantity.symbol else [])]
    return [
        *symbols,
        *(text for words in quantity.name.values() for text in (words, *(f"{words} {s}" for s in symbols))),
    ]


def _with_constants_free(spec: ChartSpec, known: dict[str, Array]) -> ChartSpec:
    """A constant that has a column varies from row to row, and keeps its value where a cell is empty."""
    ranges = {}
    for name in known.keys() & spec.file.constants.keys():
        known[name] = np.where(np.isnan(known[name]), spec.file.constants[name].value, known[name])
        value = spec.file.constants[name].value
        ranges[name] = value - 1e-3 * abs(value), value + 1e-3 * (abs(value) or 1)
    return edited(spec, {}, ranges)


def _solve_alike(
    spec: ChartSpec, given: Mapping[str, Array], rows: Indices, values: dict[str, Array], notes: NDArray[np.object_]
) -> Iterator[tuple[int, str]]:
    """Rows with the same knowns. Fills in their values, and yields the reasons of those that fail."""
    relation = spec.relation
    basis = relation.independent(given)
    try:
        require_enough(spec, basis)
    except ChartError as error:
        yield from ((int(row), str(error)) for row in rows)
        return
    independent = {name: given[name] for name in basis}
    found = relation.solve(independent)
    for contrast in contrasts(spec, independent):
        for k in np.flatnonzero(contrast.differs):
            notes[rows[k] if basis else rows] += f"{doubt_text(spec, contrast, int(k))}; "
    yield from ((int(row), "the equations have no solution") for row in np.delete(rows, found.case))
    for name in given.keys() - basis:
        agrees, wrong = agreement(found, name, given[name][found.case])
        for k in wrong:
            yield (
                int(rows[found.case[k]]),
                f"contradictory knowns: {listed(basis)} give {name} = {brief(found.values[name][k])}",
            )
        found = found.select(agrees)
    for name, column in found.first(rows.shape).items():
        values[name][rows] = column
    for k in np.flatnonzero(found.ranks):
        others = ", ".join(f"{name} = {brief(found.values[name][k])}" for name in spec.drawn if name not in given)
        notes[rows[found.case[k]]] += f"another solution: {others}; "


def _cautions(
    chart: ChartSpec, spec: ChartSpec, values: Mapping[str, Array]
) -> Iterator[tuple[NDArray[np.bool_], str]]:
    solved = np.isfinite(next(iter(values.values())))
    for name in chart.drawn:
        yield chart.relation.outside(name, values[name]), f"{name} is outside the chart's range"
    for limit in spec.limits:
        yield solved & (limit.working.margin(values) < 0), f"outside the formula's validity, {limit.text}"
    for limit in spec.domain:
        yield solved & (limit.working.margin(values) < 0), f"outside the formula's domain, {limit.text}"


def _printed(values: Array) -> list[str]:
    return [f"{value:.9g}" if value == value else "" for value in values.tolist()]


def _defused(text: str) -> str:
    """A line break inside a cell counts too: some spreadsheets start a row at a bare carriage return."""
    text = text.replace("\r", "\n") if "\r" in text else text
    risky = text.lstrip()[:1] in ("=", "+", "-", "@", "＝", "＋", "－", "＠") or text[:1] == "\t"
    return f"'{text}" if risky and not re.fullmatch(r"[-+]?[0-9.,]+(e[-+]?[0-9]+)?", text) else text
