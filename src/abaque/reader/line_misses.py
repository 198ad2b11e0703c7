"""The lines of a panel, measured against the formula by what the panel's own axes say along them."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from abaque.formula.expression import Array, Equation, evaluate
from abaque.formula.sampling import Cases, Indices
from abaque.reader.directions import Cross, CrossOnPanels, TurnAtCurve
from abaque.reader.formula import ReferenceFormula
from abaque.reader.grid import ACROSS, UP, axis_scale
from abaque.reader.ink import Ink, as_points
from abaque.reader.scale import DrawnScale, Points

_HAIR = 0.002  # mm over which the formula's slope is taken
_CROSSINGS = 3  # lines that are met on the gridline of each tick
_MOST_POINTS = 4000  # of one family in one panel, besides those
_SUSPECT = 5 * _HAIR  # mm; a larger miss is measured again from both sides


def line_misses(step: Cross, ink: Ink, formula: ReferenceFormula) -> Iterator[tuple[str, Array, Cases]]:
    """Yield (variable, distances, cases) for each family or curve on the panels where this move is made.

    At many points of the drawn lines, they give the mm to where the formula puts the line, and the values read there.
    """
    assert step.x is not None
    assert step.y is not None
    panels: Mapping[int, dict[str, float]] = {step.panel: {}}
    if isinstance(step, CrossOnPanels):
        panels = {number: {step.held: value} for number, value in enumerate(step.held_values)}
    for number, held in panels.items():
        frame = ink.frames[number] if number < len(ink.frames) else None
        scales = [
            run for axis, way in ((step.x, ACROSS), (step.y, UP)) if frame for run in axis_scale(ink, axis, frame, way)
        ]
        if len(scales) < 2:  # a careful reader finds that too, and says what is missing
            continue
        axes = dict(zip((step.x.variable, step.y.variable), scales, strict=True))
        families = {target.variable: ink.lines_in(target.variable, frame) for target in step.families}
        if isinstance(step, TurnAtCurve) and (curve := ink.curves.get(step.found[0].variable)):
            families[step.found[0].variable] = {0.0: [as_points(piece) for piece in curve.pieces]}
        for name, lines in families.items():
            if lines:
                points, values = _sample_lines(lines, scales, ink.runs(name, "edge"))
                given = {**{key: np.full(len(points), value) for key, value in held.items()}, name: values}
                equation = next(
                    candidate
                    for candidate in formula.relation.equations_among([*axes, *given])
                    if name in candidate.names
                )
                yield name, *_misses(equation, axes, points, given)


def _sample_lines(
    lines: Mapping[float, Sequence[Points]], axes: Sequence[DrawnScale], edges: Sequence[DrawnScale]
) -> tuple[Points, Array]:
    """Return points on a family's lines, as complex mm, and the value of the line at each.

    They lie along every line, in line with every tick of the two `axes`, and at the ticks of `edges`, which are the
    family's scales along the frame.
    """
    pieces = [(value, piece) for value, line in lines.items() for piece in line]
    starts = np.concatenate([piece[:-1] for _, piece in pieces])
    ends = np.concatenate([piece[1:] for _, piece in pieces])
    values = np.repeat([value for value, _ in pieces], [len(piece) - 1 for _, piece in pieces])
    stride = 1 + 2 * len(starts) // _MOST_POINTS
    found = [
        (starts[::stride], values[::stride]),
        ((starts + ends)[::stride] / 2, values[::stride]),
        (np.array([piece[-1] for _, piece in pieces]), np.array([value for value, _ in pieces])),
        *((edge.feet, edge.values) for edge in edges),
    ]
    for axis, way in zip(axes, (ACROSS, UP), strict=True):
        first, last, ticks = ((points * np.conj(way)).real for points in (starts, ends, axis.feet))
        ticks = np.sort(ticks)
        segments, crossed = _gridline_crossings(first, last, ticks)
        share = (ticks[crossed] - first[segments]) / (last - first)[segments]
        found.append((starts[segments] + share * (ends - starts)[segments], values[segments]))
    return np.concatenate([points for points, _ in found]), np.concatenate([line_values for _, line_values in found])


def _gridline_crossings(first: Array, last: Array, ticks: Array) -> tuple[Indices, Indices]:
    """Return (segment indices, tick indices) for a few of the segments that pass each tick of an axis.

    The segments run from `first` to `last`. These and the rising `ticks` are all coordinates along that axis.
    """
    low = np.searchsorted(ticks, np.minimum(first, last))
    counts = np.searchsorted(ticks, np.maximum(first, last), "right") - low
    segments = np.repeat(np.arange(len(first)), counts)
    number_in_segment = np.arange(len(segments)) - np.repeat(np.cumsum(counts) - counts, counts)
    crossed = low[segments] + number_in_segment
    order = np.argsort(crossed, kind="stable")
    per_tick = np.bincount(crossed)[crossed[order]]
    number_on_tick = np.arange(len(order)) - np.searchsorted(crossed[order], crossed[order])
    # The choice shifts from tick to tick, so that every line has some.
    kept = order[(number_on_tick + crossed[order]) % np.maximum(per_tick // _CROSSINGS, 1) == 0]
    return segments[kept], crossed[kept]


def _misses(equation: Equation, axes: Mapping[str, DrawnScale], points: Points, given: Cases) -> tuple[Array, Cases]:
    """Return the mm from each point of a grid to where the equation holds, and the values read at each point.

    Two values are read on the `axes`, and the others are `given`. The distance is the residual over its slope on paper.
    """
    readings, nudges, doubt = dict(given), {}, np.zeros(len(points))
    for (name, axis), way in zip(axes.items(), (ACROSS, UP), strict=True):
        coordinates, ticks = (points * np.conj(way)).real, (axis.feet * np.conj(way)).real
        readings[name], axis_doubt = axis.exact_value(coordinates, way)
        order = np.argsort(ticks)
        rates = np.abs(np.gradient(axis.values[order], ticks[order])) if len(ticks) > 1 else np.zeros(1)
        nudges[name], doubt = _HAIR * np.interp(coordinates, ticks[order], rates), doubt + axis_doubt

    def measured(rows: Indices, sides: Sequence[int]) -> Array:
        here = {name: values[rows] for name, values in readings.items()}
        residual, slopes = evaluate(equation.residual, here), []
        for name in axes:
            near = (
                evaluate(equation.residual, here | {name: here[name] + side * nudges[name][rows]}) for side in sides
            )
            slopes.append(np.fmax.reduce([np.abs(nudged - residual) for nudged in near]) / _HAIR)
        return np.asarray(np.abs(residual) / np.hypot(*slopes) - doubt[rows])

    misses = measured(np.arange(len(points)), [1])
    # A line may end at a jump, or run where the formula is level: look to both sides of what seems to be off.
    if len(suspects := np.flatnonzero(misses > _SUSPECT)):
        holds = equation.holds({name: values[suspects] for name, values in readings.items()})
        misses[suspects] = np.where(holds, 0, measured(suspects, [1, -1]))
    return misses, readings
