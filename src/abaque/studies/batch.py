"""Many cases at once, from a table to a table. A bad row gets its reason and spoils no other."""

import csv
import io
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from abaque.api.chart import Chart
from abaque.api.loading import ChartSource, as_chart, load_typed_formula
from abaque.errors import ChartError, error_prefix, join_names, quoted
from abaque.formula.expression import Array
from abaque.formula.numerals import brief_number
from abaque.formula.sampling import Indices
from abaque.solving.open_bands import is_off_chart, solve_with_open_bands, without_infinities
from abaque.solving.solution import compare_surplus, require_enough
from abaque.solving.table_entries import cases_near_misprints
from abaque.spec.chart_spec import ChartSpec
from abaque.spec.discrete import band_names, choice_names, disallowed_message, is_disallowed, needs_choice_names
from abaque.spec.edit import with_e_as_variable, with_values_and_ranges
from abaque.spec.one_line import is_one_line, times_hint
from abaque.spec.unit_warnings import contrasts, doubt_text
from abaque.spec.values import shown_value
from abaque.tables.data import DataTable
from abaque.tables.reader import Source, read_pieces
from abaque.tables.runs import ends_in_total
from abaque.units.registry import Conversion

_ROWS_AT_ONCE = 20_000  # bounds the memory, and is enough for numpy to run at full speed
_TOKEN_RANGE = 1e-3  # relative half-width of a freed constant's range: not empty, yet it hardly widens the others


@dataclass(frozen=True, eq=False)
class SolvedTable:
    """The answers for the rows of a table, as `solve_csv` returns them.

    Attributes
    ----------
    values : mapping of str to numpy.ndarray
        Each variable's value in each row, in its show unit. A row with an error has NaN, and a value that
        is only known to lie in a band without an end is inf or -inf.
    warnings : sequence of str
        For each row, its warnings joined by "; ", or "".
    errors : sequence of str
        For each row, why it could not be solved, or "".

    Examples
    --------
    >>> import abaque
    >>> product = abaque.load("z = x * y", x="1..10", y="1..10")
    >>> cases = abaque.solve_csv(product, {"x": [2, 20], "y": [3, 3]})
    >>> cases.values["z"].tolist(), cases.warnings
    ([6.0, 60.0], ['', "x is outside the chart's range"])
    """

    values: Mapping[str, Array]
    warnings: Sequence[str]
    errors: Sequence[str]
    _table: Sequence[tuple[str, Sequence[str] | Array]]  # the columns to write, each with its header

    def to_csv(self) -> str:
        """Return the table as CSV text, with its answers filled in.

        Returns
        -------
        str
            The table's columns, then those of the other variables, then `warning` and `error`. It has commas and
            decimal points. Text that a spreadsheet would run gets an apostrophe before it.

        Examples
        --------
        >>> import abaque
        >>> product = abaque.load("z = x * y", x="1..10", y="1..10")
        >>> print(abaque.solve_csv(product, {"x": [2], "y": [3]}).to_csv(), end="")
        x,y,z,warning,error
        2,3,6,,
        """
        return csv_text(self, headed=True)


def csv_text(cases: SolvedTable, headed: bool) -> str:
    """Return a solved table as CSV text: a line for each case, with its values, warnings and error.

    The row of headers comes first if `headed`.
    """
    columns = [_format_cells(c) if isinstance(c, np.ndarray) else map(_escape_formula, c) for _, c in cases._table]
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    if headed:
        writer.writerow(_escape_formula(head) for head, _ in cases._table)
    writer.writerows(zip(*columns, strict=True))
    return text.getvalue()


def solve_csv(chart: ChartSource, data: Source) -> SolvedTable:
    """Solve a chart for each row of a table.

    Each row is a case, and may leave different cells empty. Constants may have columns too, and other columns pass
    through. A bad row gets its reason, and spoils no other.

    Parameters
    ----------
    chart : Chart, str or path
        A chart, its bundled name, its file, or a formula. A formula takes its units from the table's headers.
    data : str, path, DataFrame or mapping
        A text file or a workbook with a row of headers, or a dict from headers to columns.
        A header may give a unit, as "Q (l/s)" does. Without one, numbers are in the chart's show unit.

    Returns
    -------
    SolvedTable
        The values, the warnings and the error of each row.

    Raises
    ------
    ChartError
        If the table cannot be read, a column's unit does not fit, or the columns are too few to solve any row.

    Examples
    --------
    >>> import abaque
    >>> product = abaque.load("z = x * y", x="1..10", y="1..10")
    >>> cases = abaque.solve_csv(product, {"x": [2, 4], "y": [3, None], "z": [None, 20]})
    >>> cases.values["y"].tolist(), cases.values["z"].tolist()
    ([3.0, 5.0], [6.0, 20.0])
    """

    def with_units(units: Mapping[str, str]) -> Chart:
        return load_typed_formula(str(chart), {}, (), units=units)

    (cases,) = solved_pieces(chart, data, None, with_units if is_one_line(chart) else None)
    return cases


def solved_pieces(
    chart: ChartSource,
    data: Source,
    size: int | None = _ROWS_AT_ONCE,
    with_units: Callable[[Mapping[str, str]], Chart] | None = None,
) -> Iterator[SolvedTable]:
    """Solve each row of a table, and yield the values, warnings and errors in batches of `size` rows; None gives one.

    For a typed formula, `with_units` makes the chart again with the units that the table's header gives.
    """
    spec = as_chart(chart)._spec
    with_e = with_e_as_variable(spec)
    aliases = {name: _aliases(with_e, name) for name in [*with_e.variables, *with_e.file.constants]}
    for table in read_pieces(data, aliases, size):
        if with_units and (units := {name: unit for name, (_, unit) in table.named_columns.items() if unit}):
            spec, with_units = with_units(units)._spec, None  # every piece has the same header
            with_e = with_e_as_variable(spec)
        yield _solve_table(with_e if "e" in table.named_columns else spec, table)


def _column_conversion(spec: ChartSpec, name: str, source: str, target: str) -> Conversion:
    """Return the factor and offset that turn a name's values from the unit `source` into `target`.

    If the table gives a unit and the name has none, the error asks for one: dropping the table's unit would give a
    wrong number.
    """
    if source and not target and spec.units.matching_spellings(source, target) is None:
        advice = (
            f"add {name}={source} after the formula" if spec.overrides.one_line else "give it one in the chart file"
        )
        raise ChartError(f"the table has the unit {quoted(source)}, but {name} has none; {advice}")
    return spec.conversion(name, source, target)


def _solve_table(chart_spec: ChartSpec, table: DataTable) -> SolvedTable:
    """Solve each row of the table, and return its values, warnings and error, with the columns to write."""
    spec, count, errors = chart_spec, len(table.lines), dict(table.faults)
    typed, known = {}, {}
    for name in table.named_columns:
        show, convert = spec.quantity(name).show, partial(_column_conversion, spec, name)
        if spec.quantity(name).choices:
            typed[name], faults = table.look_up_column(name, partial(shown_value, spec, name))
        else:
            typed[name], faults = table.numbers(name, convert, show, spec.quantity(name).expected.notation)
        errors = faults | errors
        known[name] = table.conversion(name, convert, show)(typed[name])
        if variable := spec.variables.get(name):
            for row in np.flatnonzero(is_disallowed(variable, known[name])).tolist():
                errors.setdefault(row, f"{name}: {disallowed_message(variable, known[name][row])}")
    spec = _with_constants_free(spec, known)
    with error_prefix(table.origin), times_hint(spec.file.equations, known):
        require_enough(spec, spec.relation.independent_names(known))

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
    for where, text in _limit_warnings(chart_spec, spec, values):
        notes[where] += f"{text}; "

    output: list[tuple[str, Sequence[str] | Array]] = list(zip(table.headers, table.columns, strict=True))
    for name, (index, unit) in table.named_columns.items():
        show = spec.quantity(name).show
        in_column_unit = spec.conversion(name, show, unit or show)(values[name])
        cells = _format_cells(np.where(np.isnan(typed[name]), in_column_unit, typed[name]))
        if name in spec.variables and needs_choice_names(spec.variables[name]):  # its value could be another's name
            choices = choice_names(spec.variables[name], values[name])
            cells = [choice or cell for choice, cell in zip(choices, cells, strict=True)]
        if spec.quantity(name).choices:
            cells = [text if text.strip() else cell for text, cell in zip(table.columns[index], cells, strict=True)]
        for row in errors:  # as it was typed, for its owner to mend
            cells[row] = table.columns[index][row]
        output[index] = table.headers[index], cells
    for name, variable in spec.variables.items():
        if name not in table.named_columns:
            output.append((f"{name} ({variable.show})" if variable.show else name, values[name]))
    for name, variable in chart_spec.variables.items():
        if variable.choices and name not in table.named_columns:
            output.append((f"{name} choice", choice_names(variable, values[name]).tolist()))
    for name, variable in chart_spec.variables.items():
        if variable.bands:
            output.append((f"{name} band", band_names(variable, values[name]).tolist()))
    warnings, reasons = [note[:-2] for note in notes], [errors.get(row, "") for row in range(count)]
    return SolvedTable(values, warnings, reasons, [*output, ("warning", warnings), ("error", reasons)])


def _aliases(spec: ChartSpec, name: str) -> list[str]:
    """Return the column headers that may stand for a variable, such as ["Q", "flow", "flow Q"].

    They are its name, its printed symbol, and its description in each language, alone or followed by either.
    """
    quantity = spec.quantity(name)
    symbols = [name, *([quantity.symbol] if quantity.symbol else [])]
    aliases = list(symbols)
    for words in quantity.name.values():
        aliases += [words, *(f"{words} {symbol}" for symbol in symbols)]
    return aliases


def _with_constants_free(spec: ChartSpec, known: dict[str, Array]) -> ChartSpec:
    """Return the chart's description with each constant that has a column in `known` turned into a variable.

    In `known`, the NaNs of such a column are replaced by the constant's value.
    """
    ranges = {}
    for name in known.keys() & spec.file.constants.keys():
        known[name] = np.where(np.isnan(known[name]), spec.file.constants[name].value, known[name])
        value = spec.file.constants[name].value
        ranges[name] = value - _TOKEN_RANGE * abs(value), value + _TOKEN_RANGE * (abs(value) or 1)
    return with_values_and_ranges(spec, {}, ranges)


def _solve_alike(
    spec: ChartSpec, given: Mapping[str, Array], rows: Indices, values: dict[str, Array], notes: NDArray[np.object_]
) -> Iterator[tuple[int, str]]:
    """Solve `rows` that have the same knowns, and yield (row, reason) for each that fails.

    The answers go into `values` and the warnings into `notes`, in place.
    """
    relation = spec.relation
    basis = relation.independent_names(given)
    try:
        require_enough(spec, basis)
    except ChartError as error:
        yield from ((int(row), str(error)) for row in rows)
        return
    independent = {name: given[name] for name in basis}
    found = solve_with_open_bands(spec, independent) if len(basis) == len(given) else relation.solve(independent)
    for contrast in contrasts(spec, independent):
        for k in np.flatnonzero(contrast.differs):
            notes[rows[k] if basis else rows] += f"{doubt_text(spec, contrast, int(k))}; "
    yield from ((int(row), "the equations have no solution") for row in np.delete(rows, found.case))
    for name in given.keys() - basis:
        agrees, wrong = compare_surplus(found, name, given[name][found.case])
        for k in wrong:
            yield (
                int(rows[found.case[k]]),
                f"contradictory knowns: {join_names(basis)} give {name} = {brief_number(found.values[name][k])}",
            )
        found = found.select(agrees)
    for name, column in found.first(rows.shape).items():
        values[name][rows] = column
    for k in np.flatnonzero(found.ranks):
        others = ", ".join(
            f"{name} = {brief_number(found.values[name][k])}" for name in spec.drawn_names if name not in given
        )
        notes[rows[found.case[k]]] += f"another solution: {others}; "


def _limit_warnings(
    chart: ChartSpec, spec: ChartSpec, values: Mapping[str, Array]
) -> Iterator[tuple[NDArray[np.bool_], str]]:
    """Yield (a mask of the rows at fault, a warning) for each variable's range and each `valid` or `domain` condition.

    The ranges come from `chart`, and the conditions from `spec`, a copy in which constants may vary by row.
    """
    solved, finite = ~np.isnan(next(iter(values.values()))), {name: without_infinities(v) for name, v in values.items()}
    for name in chart.drawn_names:
        yield np.isinf(values[name]), f"{name} lies beyond the data, so only its band is known"
        yield is_off_chart(chart, name, values[name]), f"{name} is outside the chart's range"
    for what, limits in (("validity", spec.limits), ("domain", spec.domain)):
        for limit in limits:
            yield solved & (limit.in_show_units.margin(finite) < 0), f"outside the formula's {what}, {limit.text}"
    for is_near, text in cases_near_misprints(spec, values):
        yield is_near, f"the answer rests on {text}"


def _format_cells(values: Array) -> list[str]:
    """Return each value as text with up to nine digits, and "" for one that is not finite."""
    return [f"{value:.9g}" if value == value else "" for value in without_infinities(values).tolist()]


def _escape_formula(text: str) -> str:
    """Return a cell's text with an apostrophe in front if a spreadsheet would run it as a formula.

    A carriage return becomes a line feed, as some spreadsheets start a row at a bare one.
    """
    text = text.replace("\r", "\n") if "\r" in text else text
    risky = text.lstrip()[:1] in ("=", "+", "-", "@", "＝", "＋", "－", "＠") or text[:1] == "\t"
    return f"'{text}" if risky and not re.fullmatch(r"[-+]?[0-9.,]+(e[-+]?[0-9]+)?", text) else text
