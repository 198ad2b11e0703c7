"""Pressure along a gravity main, after Pellis. The only hydraulics in the package: it needs a chart of Q, D and J."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Any, Unpack

import numpy as np

from abaque.api.loading import ChartSource, as_chart
from abaque.api.options import PictureOptions
from abaque.errors import ChartError, error_prefix, warn
from abaque.formula.expression import Array
from abaque.formula.numerals import brief_number
from abaque.formula.sampling import true_runs
from abaque.solving.solution import Solution, solve
from abaque.spec.chart_spec import ChartSpec
from abaque.spec.values import shown_value
from abaque.studies.pressure_line import HEAD_TOLERANCE, PipeSection, PressureLine
from abaque.tables.reader import Source, read_data
from abaque.tables.runs import hidden_notes

_COLUMNS = {
    "distance": ["chainage", "station", "length", "x", "abscisse", "Abstand", "Entfernung"],
    "level": ["elevation", "altitude", "z", "niveau", "cote", "Höhe", "Kote"],
}


class Profile(PressureLine):
    """The pressure along a pipe and its sizing, as `profile` returns them.

    Attributes
    ----------
    values : mapping of str to float
        Every variable's value for one diameter throughout, in the chart's show units.
    units : mapping of str to str
        Those show units.
    distance, level : numpy.ndarray
        For each point, its distance along the pipe and the pipe's level, in m.
    piezometric : numpy.ndarray
        The level of the piezometric line at each point with that one diameter, in m.
    pressure_head : numpy.ndarray
        The height of that line above the pipe, in m. It is negative where the pipe is under suction.
    sections : tuple of PipeSection
        The sizing that keeps the pressure from going negative. It has one section if one diameter does so, and none if
        the pipe rises to the level of the free surface.
    warnings : tuple of str
        Where the pressure is negative, and the warnings of reading and solving.

    Examples
    --------
    >>> import abaque
    >>> points = {"distance": [0, 400, 1000], "level": [107, 80, 100]}
    >>> abaque.profile("eternit-1938", points, Q=6).piezometric.round(1).tolist()
    [107.0, 104.2, 100.0]
    """

    def save(self, path: str | os.PathLike[str], **options: Unpack[PictureOptions]) -> None:
        """Write a plot of the long section: the pipe, its piezometric line and its sections.

        Parameters
        ----------
        path : str or path
            The file to write. Its ending, .pdf, .svg or .png, gives the format.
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
        >>> points = {"distance": [0, 400, 1000], "level": [107, 80, 100]}
        >>> abaque.profile("eternit-1938", points, Q=6).save("section.svg")
        """
        from abaque.studies.plots.long_section import long_section_plot
        from abaque.studies.plots.saving import save_plot

        save_plot(path, self._spec, lambda context: long_section_plot(self, context), options)


def profile(chart: ChartSource, data: Source, /, **known: Any) -> Profile:
    """Follow the pressure along a water main that runs over hills, and size the pipe.

    Velocity head and local losses are left out.

    Parameters
    ----------
    chart : Chart, str or path
        A chart with flow Q, diameter D and head loss J, or its bundled name or its file.
    data : str, path, DataFrame or mapping
        A text file or a workbook with a row of headers, or a dict from headers to columns.
        Its columns are "distance" and "level", in m unless their headers say otherwise. The first row is the free
        surface, and the last an outlet at zero pressure.
    **known
        The value of Q or of D, and any other that the chart needs: a number in the show unit, text such as "6 l/s", or
        a pint quantity. With both Q and D, the outlet keeps what head is left. A constant may be given a value too.

    Returns
    -------
    Profile
        The pressure at each point, and the sections. Its warnings are issued as ChartWarning too.

    Raises
    ------
    ChartError
        If the chart lacks Q, D or J, J is given, the knowns are too few, the table is faulty, or nothing would flow.

    Examples
    --------
    >>> import abaque
    >>> points = {"distance": [0, 400, 1000], "level": [107, 80, 100]}
    >>> abaque.profile("eternit-1938", points, Q=6).pressure_head.round(1).tolist()
    [0.0, 24.2, 0.0]
    """
    pipe = as_chart(chart)
    if not {"Q", "D", "J"} <= pipe._spec.variables.keys():
        raise ChartError("a profile needs a pipe chart, with flow Q, diameter D and head loss J; name one")
    held, rest = pipe._with_constants(known)
    spec = held._spec
    if "J" in rest:
        raise ChartError("J follows from the profile; leave it out")
    distance, level, guesses = _read_points(spec, data)
    given = {name: np.asarray(shown_value(spec, name, value)) for name, value in rest.items()}
    to_show_unit = spec.units.conversion("m/m" if spec.variables["J"].show else "", spec.variables["J"].show)

    def size_between(start: int, end: int, known: Mapping[str, Array]) -> Solution:
        fall = (level[start] - level[end]) / (distance[end] - distance[start])
        return solve(spec, {**known, "J": np.asarray(to_show_unit(fall))})

    fixed = "J" in spec.relation.determined_names(given)
    if not fixed and level[-1] >= level[0]:
        raise ChartError("the outlet is not below the free surface, so nothing flows; put the upper end first")
    whole = solve(spec, given) if fixed else size_between(0, -1, given)
    piezometric = level[0] - to_show_unit.inverse(whole["J"]) * (distance - distance[0])
    pressure = np.round(piezometric - level, 9) + 0.0
    notes = [*whole.warnings, *_negative_pressure_warnings(distance, pressure)]
    sections = []
    if (level[1:] >= level[0]).any():
        notes.append(
            "the pipe rises to the level of the free surface, so no sizing by sections can keep its pressure up"
        )
    else:
        flow = {name: value for name, value in given.items() if name not in ("D", "R", "U")}
        flow["Q"] = np.asarray(whole["Q"])
        for start, end in pairwise(_crest_indices(distance, level)):
            part = size_between(start, end, flow)
            larger = [size for size in spec.variables["D"].values if size >= part["D"]]
            sections.append(
                PipeSection(float(distance[start]), float(distance[end]), dict(part), min(larger, default=None))
            )
            notes += [
                f"from {brief_number(distance[start])} m: {text}"
                for text in part.warnings
                if text not in whole.warnings
            ]
    notes = [*guesses, *notes]
    warn(notes)
    return Profile(
        dict(whole), whole.units, distance, level, piezometric, pressure, tuple(sections), tuple(notes), spec
    )


def _read_points(spec: ChartSpec, data: Source) -> tuple[Array, Array, list[str]]:
    """Read the pipe's table, and return (distances along it in m, its heights in m, warnings on how it was read)."""
    table = read_data(data, _COLUMNS)
    with error_prefix(table.origin):
        missing = [name for name in _COLUMNS if name not in table.named_columns]
        if missing:
            raise ChartError(f"no column is named {missing[0]}; a profile needs distance and level")
    distance, level = (table.complete_column(name, spec.units.conversion, "m") for name in _COLUMNS)
    with error_prefix(table.origin):
        if len(distance) < 2:
            raise ChartError("a profile needs two points at least")
        not_rising = np.flatnonzero(np.diff(distance) <= 0)
        if len(not_rising):
            line = table.lines[int(not_rising[0]) + 1]
            raise ChartError(f"line {line}: distances must rise; sort the rows")
    return distance, level, [*table.notes, *hidden_notes(table)]


def _negative_pressure_warnings(distance: Array, pressure: Array) -> Iterator[str]:
    """Yield a warning for each length of pipe with negative pressure, giving the lowest pressure and where it is.

    `distance` is in m, and `pressure` in m of water.
    """
    for run in true_runs(pressure < -HEAD_TOLERANCE):
        worst = run[np.argmin(pressure[run])]
        where, head = brief_number(distance[worst], 6), brief_number(pressure[worst], 3)
        yield f"the pressure is negative at {where} m: a head of {head} m"


def _crest_indices(distance: Array, level: Array) -> Sequence[int]:
    """Return the indices of the points on the upper convex hull of the pipe's heights (`level`), both ends included.

    They are the points that a string stretched over the pipe would touch.
    """
    hull: list[int] = []
    for k in range(len(distance)):
        while len(hull) > 1:
            last, around = hull[-1], [hull[-2], k]
            if level[last] > np.interp(distance[last], distance[around], level[around]) + HEAD_TOLERANCE:
                break
            hull.pop()
        hull.append(k)
    return hull
