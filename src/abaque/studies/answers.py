"""The answers of several charts to one question."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from abaque.errors import error_prefix
from abaque.formula.expression import Array
from abaque.spec.chart_spec import ChartSpec


@dataclass(frozen=True, eq=False)
class AnswerRow:
    """One chart's answers in a comparison.

    Attributes
    ----------
    chart : str
        The chart's name or that of its file, or else its equations.
    values : mapping
        Every variable's value in this chart's show unit: a float, or in a sweep an array.
    units : mapping of str to str
        Those show units.
    valid : bool or array of bool
        Whether the formula is used within its limits of validity; in a sweep, for each value.
    warnings : tuple of str
        The typical values that were assumed, and the warnings of solving.

    Examples
    --------
    >>> import abaque
    >>> (row,) = abaque.compare([abaque.load("y = 2*x", x="1..10")], {"x": 4}).rows
    >>> row.values["y"], row.valid
    (8.0, True)
    """

    chart: str
    values: Mapping[str, Any]
    units: Mapping[str, str]
    valid: Any
    warnings: tuple[str, ...]
    _spec: ChartSpec


@dataclass(frozen=True, eq=False)
class Answers:
    """The answers of several charts to one question. `Comparison` describes the fields, and adds `save`."""

    rows: tuple[AnswerRow, ...]
    compared: tuple[str, ...]  # the unknowns that all the charts have
    over: str | None
    sizes: tuple[float, ...]  # marked in a sweep
    _given: tuple[str, ...]  # the knowns that the first chart has

    def column(self, name: str) -> Array:
        """Return every chart's value of one variable, in the first chart's show unit.

        Parameters
        ----------
        name : str
            A variable that all the charts have.

        Returns
        -------
        numpy.ndarray
            One entry for each chart. In a sweep its shape is (charts, swept values).

        Raises
        ------
        KeyError
            If a chart has no such variable.
        ChartError
            If a chart's unit for it does not convert to the first chart's.

        Examples
        --------
        >>> import abaque
        >>> small = abaque.load("y = 2*x", x="1..10")
        >>> large = abaque.load("y = 3*x", x="1..10")
        >>> abaque.compare([small, large], {"x": 4}).column("y").tolist()
        [8.0, 12.0]
        """
        unit = self.rows[0].units[name]
        return np.array([convert_values(row._spec, name, row.values[name], row.units[name], unit) for row in self.rows])

    def spread(self, name: str) -> Any:
        """Return the difference between the greatest and the least answer, in per cent of the mean of all.

        Parameters
        ----------
        name : str
            A variable that all the charts have.

        Returns
        -------
        float or numpy.ndarray
            In a sweep, one for each swept value. It is 0 where the mean is 0 or a chart has no answer.

        Raises
        ------
        KeyError, ChartError
            As for `column`.

        Examples
        --------
        >>> import abaque
        >>> small = abaque.load("y = 2*x", x="1..10")
        >>> large = abaque.load("y = 3*x", x="1..10")
        >>> float(abaque.compare([small, large], {"x": 4}).spread("y"))
        40.0
        """
        column = self.column(name)
        with np.errstate(all="ignore"):
            return np.nan_to_num(100 * np.ptp(column, axis=0) / np.abs(column.mean(axis=0)), posinf=0)


def convert_values(spec: ChartSpec, name: str, values: Any, source: str, target: str) -> Any:
    """Return a name's values converted from the unit `source` to `target`. An error cites the name."""
    with error_prefix(name):
        return spec.conversion(name, source, target)(values)
