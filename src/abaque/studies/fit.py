"""From measurements and an equation to its constants, a diagnostic plot, and a chart file."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any, Literal, Unpack

import numpy as np

from abaque.api.chart import Chart
from abaque.api.loading import load
from abaque.api.options import PictureOptions
from abaque.errors import ChartError, error_prefix, quoted, unknown_name_error, warn
from abaque.files.disk import write_whole
from abaque.formula.expression import Array, Equation, Name, evaluate, names_in_order
from abaque.formula.notations import plain_equations, rounding_warnings
from abaque.formula.numerals import round_outwards, to_decimal
from abaque.formula.parse import Vocabulary, parse_equation, parse_equations
from abaque.formula.relation import Relation
from abaque.spec.toml_writer import to_toml
from abaque.studies.regression import estimate_constants
from abaque.tables.data import DataTable
from abaque.tables.reader import Source, read_data
from abaque.tables.runs import only_runs
from abaque.units.dimensions.fitting import interpret_for_fit
from abaque.units.dimensions.interpretation import TypedNames, UnitOverrides
from abaque.units.quantity import parse_quantity
from abaque.units.registry import Conversion, Units

_MOST_SHOWN = 500  # measurements in a chart file
_LEAST_VARIATION = 1e-5  # of a column's size; one that varies less is too narrow for a range, and is a constant
_FEWEST_DIGITS = 6  # of a constant in the chart file: far more than a chart can show


@dataclass(frozen=True, eq=False)
class Fit:
    """The constants of a formula as `fit` found them, with how well they are known.

    Attributes
    ----------
    constants : mapping of str to float
        Every constant, the held ones too, for the equation with its names in `units`.
    intervals : mapping of str to (float, float)
        The 95 % confidence interval of each constant that was fitted.
    residuals : numpy.ndarray
        For each run that was used, by how much the equation's left side exceeds its right: in per cent if `relative`,
        else in the equation's units.
    relative : bool
        Whether the fit was on logarithms, as it is where the measured side is positive.
    rms : float
        The root mean square of the residuals.
    units : mapping of str to str
        The unit in which the equation takes each measured name; "" for none.
    warnings : tuple of str
        What was left out or guessed, and which constants the data hardly separate.

    Examples
    --------
    >>> import abaque
    >>> runs = {"x": [1, 2, 3, 4, 5], "y": [2.1, 7.9, 18.2, 31.8, 50.3]}
    >>> fitted = abaque.fit(runs, "y = a * x^n")
    >>> low, high = fitted.intervals["n"]
    >>> low < 2 < high, fitted.relative, fitted.rms < 2
    (True, True, True)
    """

    constants: Mapping[str, float]
    intervals: Mapping[str, tuple[float, float]]
    residuals: Array
    relative: bool
    units: Mapping[str, str]
    warnings: tuple[str, ...]
    _texts: Sequence[str]  # all the equations
    _equation: Equation  # the one that was fitted
    _runs: Mapping[str, Array]  # in `units`
    _shows: Mapping[str, str]  # the show unit of each measured name: that of its column
    _held_units: Mapping[str, str]
    _differences: frozenset[str]  # the names that are differences of temperature
    _origin: str  # the path of the table, or ""

    @property
    def rms(self) -> float:
        """The root mean square of the residuals: in per cent if `relative`, else in the equation's units."""
        return float(np.sqrt(np.mean(self.residuals**2)))

    def chart(self) -> Chart:
        """Return the chart of the fitted formula.

        Returns
        -------
        Chart
            It is valid over the measured range, and as a grid shows up to 500 of the runs.

        Raises
        ------
        ChartError
            If the formula and the runs make no chart, as when nothing was varied.

        Examples
        --------
        >>> import abaque
        >>> runs = {"x": [1, 2, 3, 4, 5], "y": [2.1, 7.9, 18.2, 31.8, 50.3]}
        >>> round(abaque.fit(runs, "y = a * x^n").chart().solve(x=3)["y"])
        18
        """
        return load(self._chart_file_keys())

    def save(self, path: str | os.PathLike[str], **options: Unpack[PictureOptions]) -> None:
        """Write the fitted formula as a chart file, or its diagnostic plot.

        The plot shows what the formula's leading factor would have to be for each run, or else the residuals.

        Parameters
        ----------
        path : str or path
            The file to write: .toml for the chart file, or .pdf, .svg or .png for the plot. The other parameters bear
            only on the plot.
        size : str or (float, float), optional
            Width and height, as text such as "120x90mm" or as a pair in mm. By default 180 by 125 mm.
        style : str or path, optional
            The name of a bundled style, or a style file.
        lang : str or path, optional
            The code of a bundled language, such as "fr", or a language file.

        Raises
        ------
        ChartError
            If an option is wrong, the plot does not fit, or the file cannot be written.

        Examples
        --------
        >>> import abaque
        >>> runs = {"x": [1, 2, 3, 4, 5], "y": [2.1, 7.9, 18.2, 31.8, 50.3]}
        >>> fitted = abaque.fit(runs, "y = a * x^n")
        >>> fitted.save("fitted.toml")
        >>> fitted.save("diagnostic.svg")
        """
        spec = self.chart()._spec
        if Path(path).suffix.lower() == ".toml":
            write_whole(Path(path), to_toml(self._chart_file_keys()).encode("utf-8"))
        else:
            from abaque.studies.plots.diagnostic import FittedRuns, diagnostic_plot
            from abaque.studies.plots.saving import save_plot

            shown = {name: self._runs_in_show_unit(name) for name in self._runs}
            runs = FittedRuns(self._equation, self.constants, self._runs, shown, self.residuals, self.relative)
            save_plot(path, spec, lambda context: diagnostic_plot(runs, context), options)

    def _runs_in_show_unit(self, name: str) -> Array:
        """Return a variable's value in each row of the measurements, in its show unit."""
        conversion = Units().conversion(self.units[name], self._shows[name], name in self._differences)
        return np.asarray(conversion(self._runs[name]))

    def _digits_needed(self, fewest: int) -> int:
        """Return the least number of significant digits, from `fewest` to 17, that the constants need to fit as well.

        Constants whose large terms cancel, as in a parabola over calendar years, need many.
        """

        def gap(digits: int) -> Array:
            rounded = {name: float(f"{value:.{digits}g}") for name, value in self.constants.items()}
            return evaluate(self._equation.residual, {**self._runs, **rounded})

        size = np.abs(evaluate(self._equation.left, {**self._runs, **self.constants})).max()
        allowed = max(10.0 ** (2 - fewest) * size, np.abs(gap(17)).max() / 10)
        return next((digits for digits in range(fewest, 17) if np.abs(gap(digits) - gap(17)).max() <= allowed), 17)

    def _chart_file_keys(self) -> dict[str, Any]:
        """Return a chart file as a dict: the formula with the constants found, the measurements and their ranges."""
        varied = [
            name for name, values in self._runs.items() if np.ptp(values) > _LEAST_VARIATION * np.abs(values).max()
        ]
        # The subject comes last, so that it is the first to go without a range.
        equations = tuple(
            parse_equations(self._texts, Vocabulary(declared=[*self._runs, *self.constants, *self._held_units]))
        )
        steady = {name: float(values[0]) for name, values in self._runs.items() if name not in varied}
        relation = Relation(equations, (*self._runs, *self.constants), {})
        ranked = sorted(varied, key=lambda name: (name not in self._equation.names, Name(name) == self._equation.left))
        inputs = relation.independent_names([*self.constants, *steady, *ranked])
        variables: dict[str, dict[str, Any]] = {}
        for name in ranked:
            variables[name] = {"unit": self.units[name], "show": self._shows[name]} if self.units[name] else {}
            if name in inputs:
                low, high = self._runs_in_show_unit(name).min(), self._runs_in_show_unit(name).max()
                variables[name]["range"] = list(_range_around(low, high))
        digits = self._digits_needed(_FEWEST_DIGITS)
        rounded = {name: float(f"{value:.{digits}g}") for name, value in self.constants.items()}
        every = slice(None, None, 1 + (len(self.residuals) - 1) // _MOST_SHOWN)
        source = f"Fitted to {len(self.residuals)} runs"
        if self._origin:
            source += f" of {Path(self._origin).name}"
        return {
            "format": 1,
            "source": source,
            "equations": list(self._texts),
            "valid": [
                f"{self._runs[n].min():.10g} <= {n} <= {self._runs[n].max():.10g}"
                for n in varied
                if n in self._equation.names
            ],
            "takes": "typed",
            "constants": rounded
            | {name: {"value": rounded[name], "unit": unit} for name, unit in self._held_units.items()}
            | {n: {"value": v, "unit": self.units[n]} for n, v in steady.items()},
            "variables": variables,
            "measurements": {
                name: [float(to_decimal(float(f"{v:.6g}"))) for v in self._runs_in_show_unit(name)[every]]
                for name in varied
            },
        }


def fit(
    data: Source,
    equation: str,
    held: Mapping[str, Any] | None = None,
    units: Mapping[str, str] | None = None,
    takes: Literal["SI", "typed"] | None = None,
) -> Fit:
    """Find the constants of a formula from a table of measurements, by least squares.

    Parameters
    ----------
    data : str, path, DataFrame or mapping
        A text file or a workbook with a row of headers, or a dict from headers to columns.
        Each row is a run. A header may give a unit, as "D (cm)" does. Totals and incomplete runs are left out.
    equation : str
        The formula. Its names without a column are the constants. Further equations, after ";", give values that were
        not measured.
    held : mapping, optional
        Constants that keep a value, each a number or text such as "9.81 m/s2".
    units : mapping of str to str, optional
        The unit in which the equation takes a name. Any other column with a unit enters in SI, unless the equation
        holds its own factors. Angles keep their unit, and so does °C in an empirical formula.
    takes : {"SI", "typed"}, optional
        Take every column in SI, or in the unit of its header.

    Returns
    -------
    Fit
        The constants, their confidence intervals and the residuals. Its warnings are issued as ChartWarning too.

    Raises
    ------
    ChartError
        If the table or the equation cannot be read, the runs are too few or cannot separate the constants, or the
        search does not converge.

    Examples
    --------
    >>> import abaque
    >>> runs = {"x": [1, 2, 3, 4, 5], "y": [2.1, 7.9, 18.2, 31.8, 50.3]}
    >>> fitted = abaque.fit(runs, "y = a * x^n")
    >>> {name: round(value, 1) for name, value in fitted.constants.items()}
    {'a': 2.1, 'n': 2.0}
    >>> round(abaque.fit(runs, "y = a * x^n", held={"n": 2}).constants["a"], 1)
    2.0
    """
    texts = plain_equations(equation, [*(held or {}), *(units or {})]) or [equation]
    equations = [parse_equation(text, Vocabulary(euler=False)) for text in texts]
    names = names_in_order(equations)
    for name in [*(held or {}), *(units or {})]:
        if name not in names:
            raise unknown_name_error("name", name, names)
    if takes not in (None, "SI", "typed"):
        raise unknown_name_error("value of takes", str(takes), ["SI", "typed"])
    fixed = {}
    for name, value in (held or {}).items():
        with error_prefix(name):
            fixed[name] = parse_quantity(str(value))
    table = only_runs(read_data(data, {name: () for name in names if name not in fixed}))
    table.notes.extend(rounding_warnings(equation))
    equations = parse_equations(
        texts, Vocabulary(declared={"e"} & {*table.named_columns, *fixed})
    )  # else e^x is exp(x)
    overrides = UnitOverrides(takes, units or {})

    counters = [name for name in table.loosely_matched if _counts_runs(table, name)]
    result = None
    if counters:  # a column N that only numbers the runs is hardly the n of the equation
        with suppress(ChartError):
            rest = {name: column for name, column in table.named_columns.items() if name not in counters}
            notes = [f"{_describe_column(table, name)} only numbers the runs, so {name} is fitted" for name in counters]
            result = _fit_table(
                texts, equations, replace(table, named_columns=rest, notes=[*table.notes, *notes]), fixed, overrides
            )
    if result is None:
        odd = table.loosely_matched if len(table.loosely_matched) < len(table.named_columns) else counters
        table.notes.extend(
            f"{_describe_column(table, name)} is taken for {name}; if it is not, rename it" for name in odd
        )
        result = _fit_table(texts, equations, table, fixed, overrides)
    warn(result.warnings)
    return result


def _range_around(low: float, high: float) -> tuple[float, float]:
    """Return round ends that hold measurements from `low` to `high`, with room for their dots inside the frame."""
    if low > 0 and high > 2 * low:  # by a factor of 1.2 either way, as suits a logarithmic axis
        return round_outwards(low - low / 6, high + high / 5)
    margin = (high - low) / 10
    return round_outwards(low - margin, high + margin)


def _describe_column(table: DataTable, name: str) -> str:
    """Return the words that name a column in a message: "the column 'N'"."""
    return f"the column {quoted(table.headers[table.named_columns[name][0]])}"


def _counts_runs(table: DataTable, name: str) -> bool:
    """Return whether the name's column only numbers the rows: it has no unit, and rises by 1 in each row."""
    values, _ = replace(table, notes=[]).numbers(name, Units().conversion, "")
    return not table.named_columns[name][1] and bool((np.diff(values) == 1).all())


def _fit_table(
    texts: Sequence[str],
    equations: Sequence[Equation],
    table: DataTable,
    fixed: Mapping[str, tuple[float, str]],
    overrides: UnitOverrides,
) -> Fit:
    """Fit the first equation's constants to the table, and return them with confidence intervals and residuals.

    The other equations give what was not measured. `fixed` maps each constant that is not sought to its (value, unit).
    """
    names, main = names_in_order(equations), equations[0]
    shows = {name: unit for name, (_, unit) in (*table.named_columns.items(), *fixed.items())}
    typed = {name: shows.get(name, "") for name in names}
    values = {name: value for name, (value, _) in fixed.items()}
    interpretation, doubts = interpret_for_fit(equations, TypedNames(typed, typed, values), overrides)
    taken = {name: interpretation.takes[name] if shows.get(name) else overrides.names.get(name, "") for name in names}

    def convert(name: str, source: str, target: str) -> Conversion:
        return Units().conversion(source, target, name in interpretation.differences)

    runs = {name: table.complete_column(name, partial(convert, name), taken[name]) for name in table.named_columns}
    held = {
        name: float(convert(name, unit or taken[name], taken[name])(value)) for name, (value, unit) in fixed.items()
    }
    if len(equations) > 1:
        found = Relation(interpretation.meant[1:], tuple(names), {}).solve_one({**runs, **held})
        for name in found:
            if name in shows:
                continue
            unsolved = np.flatnonzero(np.isnan(found[name]))
            if len(unsolved):
                raise ChartError(f"{table.origin}: line {table.lines[int(unsolved[0])]}: the equations give no {name}")
            runs[name] = found[name]
    if isinstance(main.left, Name) and main.left.name not in runs:
        raise ChartError(f"{table.origin}: no column is {main.left.name}; add one, or an equation for it after ';'")
    free = [name for name in names if name not in runs and name not in held]
    with error_prefix(table.origin):
        result = estimate_constants(interpretation.meant[0], free, {**runs, **held}, len(table.lines))
    constants = {name: {**held, **result.constants}[name] for name in names if name not in runs}
    guesses = [guess for name in fixed for guess in Units().conversion_remarks(shows[name], taken[name])]
    return Fit(
        constants,
        {name: (constants[name] - half, constants[name] + half) for name, half in result.half_widths.items()},
        100 * np.expm1(result.residuals) if result.relative else result.residuals,
        result.relative,
        {name: taken[name] for name in runs},
        (*table.notes, *guesses, *doubts, *result.warnings),
        texts,
        interpretation.meant[0],
        runs,
        {name: shows.get(name) or taken[name] for name in runs},
        {name: taken[name] for name in held if taken[name]},
        interpretation.differences,
        table.origin,
    )
