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

from abaque.api.chart import Chart, load
from abaque.api.options import PictureOptions
from abaque.errors import ChartError, place, quoted, unknown, warn
from abaque.files.disk import write_whole
from abaque.formula.copied import omissions, plain_equations
from abaque.formula.expression import Array, Equation, Name, evaluate, names_in_order
from abaque.formula.numerals import exact, round_outwards
from abaque.formula.parse import Vocabulary, parse_equation, parse_equations
from abaque.formula.relation import Relation
from abaque.spec.toml_writer import to_toml
from abaque.studies.regression import estimate
from abaque.studies.tables.data import DataTable
from abaque.studies.tables.reader import Source, read_data
from abaque.studies.tables.runs import only_runs
from abaque.units.dimensions.fitting import for_fitting
from abaque.units.dimensions.interpretation import TypedNames, UnitOverrides
from abaque.units.quantity import parse_quantity
from abaque.units.registry import Conversion, Units

_MOST_SHOWN = 500  # measurements in a chart file


@dataclass(frozen=True, eq=False)
class Fit:
    constants: Mapping[str, float]  # the held ones too
    intervals: Mapping[str, tuple[float, float]]  # at 95 %, of those that were fitted
    residuals: Array  # left less right: in per cent if `relative`, else in the equation's units
    relative: bool
    units: Mapping[str, str]  # in which the equation takes each measured name
    warnings: tuple[str, ...]
    _texts: Sequence[str]
    _equation: Equation
    _runs: Mapping[str, Array]  # in `units`
    _shows: Mapping[str, str]
    _held_units: Mapping[str, str]
    _differences: frozenset[str]
    _origin: str

    @property
    def rms(self) -> float:
        return float(np.sqrt(np.mean(self.residuals**2)))

    def chart(self) -> Chart:
        """Valid over the measured range, with the measurements on it."""
        return load(self._file())

    def save(self, path: str | os.PathLike[str], **options: Unpack[PictureOptions]) -> None:
        """The chart file if the name ends in .toml, else the diagnostic plot."""
        spec = self.chart()._spec
        if Path(path).suffix.lower() == ".toml":
            write_whole(Path(path), to_toml(self._file()).encode("utf-8"))
        else:
            from abaque.studies.plots.diagnostic import FittedRuns, diagnostic
            from abaque.studies.plots.saving import save_plot

            shown = {name: self._shown(name) for name in self._runs}
            runs = FittedRuns(self._equation, self.constants, self._runs, shown, self.residuals, self.relative)
            save_plot(path, spec, lambda context: diagnostic(runs, context), options)

    def _shown(self, name: str) -> Array:
        conversion = Units().conversion(self.units[name], self._shows[name], name in self._differences)
        return np.asarray(conversion(self._runs[name]))

    def _digits(self, fewest: int) -> int:
        """To which the constants can be rounded. Those of a parabola over the years cancel, and need many."""

        def gap(digits: int) -> Array:
            rounded = {name: float(f"{value:.{digits}g}") for name, value in self.constants.items()}
            return evaluate(self._equation.residual, {**self._runs, **rounded})

        size = np.abs(evaluate(self._equation.left, {**self._runs, **self.constants})).max()
        allowed = max(10.0 ** (2 - fewest) * size, np.abs(gap(17)).max() / 10)
        return next((digits for digits in range(fewest, 17) if np.abs(gap(digits) - gap(17)).max() <= allowed), 17)

    def _file(self) -> dict[str, Any]:
        varied = [name for name, values in self._runs.items() if np.ptp(values) > 1e-5 * np.abs(values).max()]
        # The subject comes last, so that it is the first to go without a range.
        equations = tuple(
            parse_equations(self._texts, Vocabulary(declared=[*self._runs, *self.constants, *self._held_units]))
        )
        steady = {name: float(values[0]) for name, values in self._runs.items() if name not in varied}
        relation = Relation(equations, (*self._runs, *self.constants), {})
        ranked = sorted(varied, key=lambda name: (name not in self._equation.names, Name(name) == self._equation.left))
        inputs = relation.independent([*self.constants, *steady, *ranked])
        variables: dict[str, dict[str, Any]] = {}
        for name in ranked:
            variables[name] = {"unit": self.units[name], "show": self._shows[name]} if self.units[name] else {}
            if name in inputs:
                low, high = self._shown(name).min(), self._shown(name).max()
                air = (low / 6, high / 5) if low > 0 and high > 2 * low else [(high - low) / 10] * 2
                variables[name]["range"] = list(round_outwards(low - air[0], high + air[1]))
        digits = self._digits(6)
        rounded = {name: float(f"{value:.{digits}g}") for name, value in self.constants.items()}
        every = slice(None, None, 1 + (len(self.residuals) - 1) // _MOST_SHOWN)
        return {
            "format": 1,
            "source": f"Fitted to {len(self.residuals)} runs"
            + (f" of {Path(self._origin).name}" if self._origin else ""),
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
                name: [float(exact(float(f"{v:.6g}"))) for v in self._shown(name)[every]] for name in varied
            },
        }


def fit(
    data: Source,
    equation: str,
    held: Mapping[str, Any] | None = None,
    units: Mapping[str, str] | None = None,
    takes: Literal["SI", "typed"] | None = None,
) -> Fit:
    """Names without a column are the constants. Further equations, after `;`, give values that were not measured.

    A column with a unit enters the equation in SI, unless `units` names another or the equation holds its own factors.
    """
    texts = plain_equations(equation, [*(held or {}), *(units or {})]) or [equation]
    equations = [parse_equation(text, Vocabulary(euler=False)) for text in texts]
    names = names_in_order(equations)
    for name in [*(held or {}), *(units or {})]:
        if name not in names:
            raise unknown("name", name, names)
    if takes not in (None, "SI", "typed"):
        raise unknown("value of takes", str(takes), ["SI", "typed"])
    fixed = {}
    for name, value in (held or {}).items():
        with place(name):
            fixed[name] = parse_quantity(str(value))
    table = only_runs(read_data(data, {name: () for name in names if name not in fixed}))
    table.notes.extend(omissions(equation))
    equations = parse_equations(texts, Vocabulary(declared={"e"} & {*table.found, *fixed}))  # else e^x is exp(x)
    overrides = UnitOverrides(takes, units or {})

    counters = [name for name in table.loose if _counts_runs(table, name)]
    result = None
    if counters:  # a column N that only numbers the runs is hardly the n of the equation
        with suppress(ChartError):
            rest = {name: column for name, column in table.found.items() if name not in counters}
            notes = [f"{_column(table, name)} only numbers the runs, so {name} is fitted" for name in counters]
            result = _fitted(
                texts, equations, replace(table, found=rest, notes=[*table.notes, *notes]), fixed, overrides
            )
    if result is None:
        odd = table.loose if len(table.loose) < len(table.found) else counters
        table.notes.extend(f"{_column(table, name)} is taken for {name}; if it is not, rename it" for name in odd)
        result = _fitted(texts, equations, table, fixed, overrides)
    warn(result.warnings)
    return result


def _column(table: DataTable, name: str) -> str:
    return f"the column {quoted(table.headers[table.found[name][0]])}"


def _counts_runs(table: DataTable, name: str) -> bool:
    values, _ = replace(table, notes=[]).numbers(name, Units().conversion, "")
    return not table.found[name][1] and bool((np.diff(values) == 1).all())


def _fitted(
    texts: Sequence[str],
    equations: Sequence[Equation],
    table: DataTable,
    fixed: Mapping[str, tuple[float, str]],
    overrides: UnitOverrides,
) -> Fit:
    names, main = names_in_order(equations), equations[0]
    shows = {name: unit for name, (_, unit) in (*table.found.items(), *fixed.items())}
    typed = {name: shows.get(name, "") for name in names}
    values = {name: value for name, (value, _) in fixed.items()}
    reading, doubts = for_fitting(equations, TypedNames(typed, typed, values), overrides)
    taken = {name: reading.takes[name] if shows.get(name) else overrides.names.get(name, "") for name in names}

    def convert(name: str, source: str, target: str) -> Conversion:
        return Units().conversion(source, target, name in reading.differences)

    runs = {name: table.complete(name, partial(convert, name), taken[name]) for name in table.found}
    held = {
        name: float(convert(name, unit or taken[name], taken[name])(value)) for name, (value, unit) in fixed.items()
    }
    if len(equations) > 1:
        found = Relation(reading.meant[1:], tuple(names), {}).solve_one({**runs, **held})
        for name in (name for name in found if name not in shows):
            for row in np.flatnonzero(np.isnan(found[name])):
                raise ChartError(f"{table.origin}: line {table.lines[int(row)]}: the equations give no {name}")
            runs[name] = found[name]
    if isinstance(main.left, Name) and main.left.name not in runs:
        raise ChartError(f"{table.origin}: no column is {main.left.name}; add one, or an equation for it after ';'")
    free = [name for name in names if name not in runs and name not in held]
    with place(table.origin):
        result = estimate(reading.meant[0], free, {**runs, **held}, len(table.lines))
    constants = {name: {**held, **result.constants}[name] for name in names if name not in runs}
    guesses = [guess for name in fixed for guess in Units().guesses(shows[name], taken[name])]
    return Fit(
        constants,
        {name: (constants[name] - half, constants[name] + half) for name, half in result.half_widths.items()},
        100 * np.expm1(result.residuals) if result.relative else result.residuals,
        result.relative,
        {name: taken[name] for name in runs},
        (*table.notes, *guesses, *doubts, *result.warnings),
        texts,
        reading.meant[0],
        runs,
        {name: shows.get(name) or taken[name] for name in runs},
        {name: taken[name] for name in held if taken[name]},
        reading.differences,
        table.origin,
    )
