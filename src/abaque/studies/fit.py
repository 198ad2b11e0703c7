"""From measurements and an equation to its constants, a diagnostic plot, and a chart file."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Unpack

import numpy as np

from abaque.chart import Chart, load
from abaque.errors import ChartError, listed, place, unknown, warn
from abaque.files import write_whole
from abaque.formula.dimensions import DEGREE_UNITS, in_degrees
from abaque.formula.expression import Array, Equation, Name, names_in_order
from abaque.formula.numerals import exact, round_outwards
from abaque.formula.parse import parse_equation
from abaque.formula.quantity import parse_quantity
from abaque.formula.relation import Relation
from abaque.formula.units import Units, coherent_unit
from abaque.options import PictureOptions
from abaque.spec.toml_writer import to_toml
from abaque.studies.data import Source, read_data
from abaque.studies.regression import estimate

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
            from abaque.studies.fit_plot import diagnostic
            from abaque.studies.picture import save_plot

            save_plot(path, spec, lambda setting: diagnostic(self, setting), options)

    def _shown(self, name: str) -> Array:
        return np.asarray(Units().conversion(self.units[name], self._shows[name])(self._runs[name]))

    def _file(self) -> dict[str, Any]:
        varied = [name for name, values in self._runs.items() if np.ptp(values) > 1e-5 * np.abs(values).max()]
        # The subject comes last, so that it is the first to go without a range.
        equations = tuple(map(parse_equation, self._texts))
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
            "constants": {name: float(f"{value:.6g}") for name, value in self.constants.items()}
            | {n: {"value": v, "unit": self.units[n]} for n, v in steady.items()},
            "variables": variables,
            "measurements": {
                name: [float(exact(float(f"{v:.6g}"))) for v in self._shown(name)[every]] for name in varied
            },
        }


def fit(
    data: Source, equation: str, held: Mapping[str, Any] | None = None, units: Mapping[str, str] | None = None
) -> Fit:
    """Names without a column are the constants. Further equations, after `;`, give values that were not measured.

    A column with a unit enters the equation in SI, unless `units` names another.
    """
    texts = [text.strip() for text in equation.split(";") if text.strip()] or [equation]
    main, *helpers = map(parse_equation, texts)
    names = names_in_order([main, *helpers])
    for name in [*(held or {}), *(units or {})]:
        if name not in names:
            raise unknown("name", name, names)
    fixed = {name: _plain_number(name, value) for name, value in (held or {}).items()}
    table = read_data(data, {name: () for name in names if name not in fixed})
    shows = {name: unit for name, (_, unit) in table.found.items()}
    taken = {name: (units or {}).get(name) or coherent_unit(unit) for name, unit in shows.items()}
    runs = {name: table.complete(name, Units(), unit) for name, unit in taken.items()}
    if helpers:
        found = Relation(tuple(helpers), tuple(names), {}).solve_one({**runs, **fixed})
        for name in found.keys() - runs.keys() - fixed.keys():
            for row in np.flatnonzero(np.isnan(found[name])):
                raise ChartError(f"{table.origin}: line {table.lines[int(row)]}: the equations give no {name}")
            runs[name], taken[name] = found[name], (units or {}).get(name, "")
    if lost := [name for name in names if name in main.left.names and name not in runs and Name(name) == main.left]:
        raise ChartError(f"{table.origin}: no column is {listed(lost)}; add one, or an equation for it after ';'")
    free = [name for name in names if name not in runs and name not in fixed]
    meant = in_degrees(main, frozenset(name for name, unit in taken.items() if unit in DEGREE_UNITS))
    with place(table.origin):
        result = estimate(meant, free, {**runs, **fixed}, len(table.lines))
    warn(result.warnings)
    constants = {name: {**fixed, **result.constants}[name] for name in names if name not in runs}
    intervals = {name: (constants[name] - half, constants[name] + half) for name, half in result.half_widths.items()}
    residuals = 100 * np.expm1(result.residuals) if result.relative else result.residuals
    shown = {name: shows.get(name) or unit for name, unit in taken.items()}
    return Fit(
        constants,
        intervals,
        residuals,
        result.relative,
        taken,
        result.warnings,
        texts,
        meant,
        runs,
        shown,
        table.origin,
    )


def _plain_number(name: str, value: Any) -> float:
    with place(name):
        number, unit = parse_quantity(str(value))
        return float(Units().conversion(unit, coherent_unit(unit))(number))
