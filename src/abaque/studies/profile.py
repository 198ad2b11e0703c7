"""Pressure along a gravity main, after Pellis. The only hydraulics in the package: it needs a chart of Q, D and J."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Any, Unpack

import numpy as np

from abaque.api.chart import ChartSource, opened
from abaque.api.options import PictureOptions
from abaque.errors import ChartError, place, warn
from abaque.formula.expression import Array
from abaque.formula.numerals import brief
from abaque.formula.sampling import true_runs
from abaque.solving.solution import Solution, solve
from abaque.spec.chart_spec import ChartSpec
from abaque.spec.values import shown_value
from abaque.studies.pressure_line import SLACK, PipeSection, PressureLine
from abaque.studies.tables.reader import Source, read_data
from abaque.studies.tables.runs import hidden_notes

_COLUMNS = {
    "distance": ["chainage", "station", "length", "x", "abscisse", "Abstand", "Entfernung"],
    "level": ["elevation", "altitude", "z", "niveau", "cote", "Höhe", "Kote"],
}


class Profile(PressureLine):
    def save(self, path: str | os.PathLike[str], **options: Unpack[PictureOptions]) -> None:
        """The long section, as PDF, SVG or PNG."""
        from abaque.studies.plots.long_section import long_section
        from abaque.studies.plots.saving import save_plot

        save_plot(path, self._spec, lambda context: long_section(self, context), options)


def profile(chart: ChartSource, data: Source, /, **known: Any) -> Profile:
    """From the free surface, the first point, to the outlet. Given Q and D, the outlet keeps what head is left."""
    pipe = opened(chart)
    if not {"Q", "D", "J"} <= pipe._spec.variables.keys():
        raise ChartError("a profile needs a pipe chart, with flow Q, diameter D and head loss J; name one")
    held, rest = pipe._with_constants(known)
    spec = held._spec
    if "J" in rest:
        raise ChartError("J follows from the profile; leave it out")
    distance, level, guesses = _points(spec, data)
    given = {name: np.asarray(shown_value(spec, name, value)) for name, value in rest.items()}
    slope = spec.units.conversion("m/m" if spec.variables["J"].show else "", spec.variables["J"].show)

    def sized(start: int, end: int, known: Mapping[str, Array]) -> Solution:
        return solve(
            spec, {**known, "J": np.asarray(slope((level[start] - level[end]) / (distance[end] - distance[start])))}
        )

    fixed = "J" in spec.relation.determined(given)
    if not fixed and level[-1] >= level[0]:
        raise ChartError("the outlet is not below the free surface, so nothing flows; put the upper end first")
    whole = solve(spec, given) if fixed else sized(0, -1, given)
    piezometric = level[0] - slope.inverse(whole["J"]) * (distance - distance[0])
    pressure = np.round(piezometric - level, 9) + 0.0
    notes = [*whole.warnings, *_negative(distance, pressure)]
    sections = []
    if (level[1:] >= level[0]).any():
        notes.append(
            "the pipe rises to the level of the free surface, so no sizing by sections can keep its pressure up"
        )
    else:
        flow = {name: value for name, value in given.items() if name not in ("D", "R", "U")} | {
            "Q": np.asarray(whole["Q"])
        }
        for start, end in pairwise(_crests(distance, level)):
            part = sized(start, end, flow)
            larger = [size for size in spec.variables["D"].values if size >= part["D"]]
            sections.append(
                PipeSection(float(distance[start]), float(distance[end]), dict(part), min(larger, default=None))
            )
            notes += [
                f"from {brief(distance[start])} m: {text}" for text in part.warnings if text not in whole.warnings
            ]
    notes = [*guesses, *notes]
    warn(notes)
    return Profile(
        dict(whole), whole.units, distance, level, piezometric, pressure, tuple(sections), tuple(notes), spec
    )


def _points(spec: ChartSpec, data: Source) -> tuple[Array, Array, list[str]]:
    table = read_data(data, _COLUMNS)
    with place(table.origin):
        for name in _COLUMNS.keys() - table.found.keys():
            raise ChartError(f"no column is named {name}; a profile needs distance and level")
    distance, level = (table.complete(name, spec.units.conversion, "m") for name in _COLUMNS)
    with place(table.origin):
        if len(distance) < 2:
            raise ChartError("a profile needs two points at least")
        for row in np.flatnonzero(np.diff(distance) <= 0):
            line = table.lines[int(row) + 1]
            raise ChartError(f"line {line}: distances must rise; sort the rows")
    return distance, level, [*table.notes, *hidden_notes(table)]


def _negative(distance: Array, pressure: Array) -> Iterator[str]:
    for run in true_runs(pressure < -SLACK):
        worst = run[np.argmin(pressure[run])]
        yield f"the pressure is negative at {brief(distance[worst], 6)} m: a head of {brief(pressure[worst], 3)} m"


def _crests(distance: Array, level: Array) -> Sequence[int]:
    """The upper hull: a string stretched over the pipe is the lowest piezometric line that never passes under it."""
    hull: list[int] = []
    for k in range(len(distance)):
        while (
            len(hull) > 1
            and level[hull[-1]] <= np.interp(distance[hull[-1]], distance[[hull[-2], k]], level[[hull[-2], k]]) + SLACK
        ):
            hull.pop()
        hull.append(k)
    return hull
