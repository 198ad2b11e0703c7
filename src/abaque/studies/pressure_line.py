"""The pressure along a pipe, and its sections."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from abaque.formula.expression import Array
from abaque.spec.chart_spec import ChartSpec

HEAD_TOLERANCE = 1e-6  # m of head; a pressure that is negative by less is only rounding


@dataclass(frozen=True)
class PipeSection:
    """A stretch of a pipe with one diameter, sized for zero pressure at both its ends.

    Attributes
    ----------
    start, end : float
        The distances of its ends along the pipe, in m.
    values : mapping of str to float
        Every variable's value in it, in the chart's show units.
    size : float or None
        The smallest listed diameter that is large enough. None if the chart lists no such one.

    Examples
    --------
    >>> import abaque
    >>> points = {"distance": [0, 400, 1000], "level": [107, 80, 100]}
    >>> (section,) = abaque.profile("eternit-1938", points, Q=6).sections
    >>> section.start, section.end
    (0.0, 1000.0)
    """

    start: float
    end: float
    values: Mapping[str, float]
    size: float | None


@dataclass(frozen=True, eq=False)
class PressureLine:
    """The pressure along a pipe. `Profile` describes the fields, and adds `save`."""

    values: Mapping[str, float]  # with one diameter throughout
    units: Mapping[str, str]
    distance: Array  # these four in m
    level: Array
    piezometric: Array
    pressure_head: Array
    sections: tuple[PipeSection, ...]  # that keep the pressure from going negative; one, if a single diameter does
    warnings: tuple[str, ...]
    _spec: ChartSpec
