"""The pressure along a pipe, and its sections."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from abaque.formula.expression import Array
from abaque.spec.chart_spec import ChartSpec

SLACK = 1e-6  # m of head


@dataclass(frozen=True)
class PipeSection:
    start: float  # m along the pipe
    end: float
    values: Mapping[str, float]  # in the chart's show units
    size: float | None  # the next listed diameter up, if the chart lists any


@dataclass(frozen=True, eq=False)
class PressureLine:
    values: Mapping[str, float]  # with one diameter throughout
    units: Mapping[str, str]
    distance: Array  # these four in m
    level: Array
    piezometric: Array
    pressure_head: Array
    sections: tuple[PipeSection, ...]  # that keep the pressure from going negative; one, if a single diameter does
    warnings: tuple[str, ...]
    _spec: ChartSpec
