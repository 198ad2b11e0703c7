"""The ways to make a Chart: from a formula, a chart file, a bundled name or a table."""

from __future__ import annotations

import os
from collections.abc import Collection, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeAlias

from abaque.api.chart import Chart
from abaque.errors import ChartError, error_prefix, quoted
from abaque.files.disk import read_toml
from abaque.files.validation import validate_keys
from abaque.formula.notations import rounding_warnings
from abaque.spec.build import build_spec, overrides_in
from abaque.spec.callables import with_functions_named
from abaque.spec.catalogue import locate_chart
from abaque.spec.one_line import is_one_line, one_line_keys, times_hint, to_argument_text
from abaque.spec.per_cent_signs import check_per_cent_signs
from abaque.spec.schema import ChartFile
from abaque.tables.table_file import TableFile, is_table_file
from abaque.units.dimensions.interpretation import UnitOverrides
from abaque.units.quantity import starts_with_number

ChartSource: TypeAlias = Chart | str | os.PathLike[str]


def load(chart: str | os.PathLike[str] | Mapping[str, Any], **names: Any) -> Chart:
    """Make a chart from a formula, a chart file, or the name of a bundled chart.

    Parameters
    ----------
    chart : str, path or dict
        Equations as text, with ";" between them; the name of a bundled chart; the path of a chart file or of a
        table; or a dict with the keys of a chart file.
    **names
        For any name in the equations: a range, as "1..400 V" or a pair; or a value, which makes it a constant.
        After equations as text, a unit alone will also do.

    Returns
    -------
    Chart

    Raises
    ------
    ChartError
        If the formula, the file or a value cannot be used.

    Examples
    --------
    >>> import abaque
    >>> power = abaque.load("P = U^2 / R", U="1..400 V", R="1..1000 ohm", P="W")
    >>> round(power.solve(U=230, R=50)["P"])
    1058
    >>> abaque.load("decombaz-1915", D=(5, 50))
    <Chart decombaz-1915>
    """
    typed = {name: to_argument_text(name, value) for name, value in names.items()}
    ranges = {name: text for name, text in typed.items() if ".." in text}
    if is_table_file(chart):
        return _describe_table(chart, None, None, names)
    if is_one_line(chart):
        return load_typed_formula(str(chart), typed, names_with_values(typed))
    return (
        load_with_overrides(chart, UnitOverrides())
        .range(**ranges)
        .set(**{n: v for n, v in names.items() if n not in ranges})
    )


def from_table(table: Any, result: str | None = None, columns: str | None = None, **names: Any) -> Chart:
    """Make a chart from a table of one to four arguments.

    Parameters
    ----------
    table : path, DataFrame or dict of columns
        In long form it has a column for each variable. In matrix form its first row and column hold the arguments'
        values, and the corner names them, rows first, with a backslash between. A heading may have a unit in brackets.
    result : str, optional
        The column of the result, which is otherwise the last; or the name of a matrix's cells, otherwise "value".
    columns : str, optional
        The name of a matrix's second argument.
    **names
        For any variable: a unit; a range, as "0..30 °C" or a pair; or a value, which holds it.

    Returns
    -------
    Chart

    Raises
    ------
    ChartError
        If the table cannot be read, can be read in two ways, or is scattered runs.

    Examples
    --------
    >>> import abaque
    >>> roll = abaque.from_table({"alt (ft)": [0, 0, 4000, 4000], "T": [0, 40, 0, 40], "d (m)": [200, 260, 290, 380]})
    >>> roll.solve(alt=4000, T=0)["d"]
    290.0
    """
    for key, heading in (("result", result), ("columns", columns)):
        if not isinstance(heading, str | None):
            raise ChartError(f"{key}: expected a heading as text, not {quoted(heading)}")
    return _describe_table(table, result, columns, names)


def _describe_table(table: Any, result: str | None, columns: str | None, names: Mapping[str, Any]) -> Chart:
    """Return the chart of a table, with the unit, the range or the value that `names` gives for some variables."""
    if isinstance(table, TableFile):
        result, columns = result or table.result, columns or table.columns
    typed = {name: to_argument_text(name, value) for name, value in names.items()}
    chart, rest = load_table(table, result, columns, typed, UnitOverrides())
    ranges = {name: text for name, text in rest.items() if ".." in text}
    return chart.range(**ranges).set(**{name: text for name, text in rest.items() if name not in ranges})


def load_table(
    table: Any, result: str | None, columns: str | None, typed: Mapping[str, str], overrides: UnitOverrides
) -> tuple[Chart, dict[str, str]]:
    """Return the chart of a table with the units among the `typed` texts, and the other texts by name."""
    from abaque.tables.chart_keys import describe_variables, table_keys
    from abaque.tables.reader import as_source

    source = as_source(table)
    keys, guesses = table_keys(source, result, columns)
    rest = describe_variables(keys, typed)
    origin = "" if isinstance(source, Mapping) else os.fspath(source)
    with error_prefix(origin):
        chart = load_with_overrides(keys, overrides)
    return Chart(chart._spec.with_guesses(guesses), origin), rest


def names_with_values(typed: Mapping[str, str]) -> list[str]:
    """Return the names whose text is one value, and neither a range nor a unit alone."""
    return [name for name, text in typed.items() if ".." not in text and starts_with_number(text)]


def load_typed_formula(
    formula: str,
    described: Mapping[str, str],
    constants: Collection[str],
    overrides: UnitOverrides | None = None,
    units: Mapping[str, str] | None = None,
) -> Chart:
    """Return the Chart of a typed formula. `described` maps some of its names to a range, a value or a unit, as text.

    `constants` lists the names that are held fixed. `units` gives a unit to any variable that `described` leaves
    without.
    """
    file = one_line_keys(formula, described, constants, units or {})
    with times_hint(file["equations"], described):
        chart = load_with_overrides(file, replace(overrides or UnitOverrides(), one_line=True))
    return replace(chart, _spec=chart._spec.with_guesses(rounding_warnings(formula)))


def load_with_overrides(chart: str | os.PathLike[str] | Mapping[str, Any], overrides: UnitOverrides) -> Chart:
    """Return the Chart for a bundled name, a path or a dict.

    `overrides` says in which units the equations take their values, and wins over what the file says.
    """
    if not isinstance(chart, str | os.PathLike | Mapping):
        raise ChartError(f"expected the name of a chart, a path or a dict, not {quoted(chart)}")
    origin = "" if isinstance(chart, Mapping) else os.fspath(chart)
    source = chart if isinstance(chart, Mapping) else locate_chart(chart)
    with error_prefix(origin):
        data, functions = (read_toml(source), {}) if isinstance(source, Path) else with_functions_named(source)
        file = validate_keys(ChartFile, data)
        spec = build_spec(file, functions, overrides.merged_with(overrides_in(file)))
        check_per_cent_signs(spec)
        return Chart(spec.with_guesses(note for text in file.equations for note in rounding_warnings(text)), origin)


def as_chart(chart: ChartSource) -> Chart:
    """Return the chart itself if it is a Chart, and else the one that its name or path loads."""
    return chart if isinstance(chart, Chart) else load(chart)
