"""The answers of several charts to one question."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from abaque.errors import place
from abaque.formula.expression import Array
from abaque.spec.chart_spec import ChartSpec


@dataclass(frozen=True, eq=False)
class AnswerRow:
    chart: str
    values: Mapping[str, Any]  # in this chart's show units; arrays in a sweep
    units: Mapping[str, str]
    valid: Any
    warnings: tuple[str, ...]
    _spec: ChartSpec


@dataclass(frozen=True, eq=False)
class Answers:
    rows: tuple[AnswerRow, ...]
    compared: tuple[str, ...]  # the unknowns that all the charts have
    over: str | None
    sizes: tuple[float, ...]  # marked in a sweep
    _given: tuple[str, ...]

    def column(self, name: str) -> Array:
        """One entry for each chart, in the first chart's unit."""
        unit = self.rows[0].units[name]
        return np.array([converted(row._spec, name, row.values[name], row.units[name], unit) for row in self.rows])

    def spread(self, name: str) -> Any:
        """From the least to the greatest, in per cent of the mean."""
        column = self.column(name)
        with np.errstate(all="ignore"):
            return np.nan_to_num(100 * np.ptp(column, axis=0) / np.abs(column.mean(axis=0)), posinf=0)


def converted(spec: ChartSpec, name: str, values: Any, source: str, target: str) -> Any:
    with place(name):
        return spec.conversion(name, source, target)(values)
