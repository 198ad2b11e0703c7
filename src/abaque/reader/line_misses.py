"""The lines of a panel, measured against the formula by what the panel's own axes say along them."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from abaque.formula.expression import Array, Equation, evaluate
from abaque.formula.sampling import Indices
from abaque.reader.directions import Cross, CrossOnPanels, TurnAtCurve
from abaque.reader.formula import Cases, ReferenceFormula
from abaque.reader.grid import ACROSS, UP, axis_scale
from abaque.reader.ink import Ink, as_points
from abaque.reader.scale import DrawnScale, Points

_HAIR = 0.002  # mm over which the formula's slope is taken
_CROSSINGS = 3  # lines that are met on the gridline of each tick
_MOST_POINTS = 4000  # of one family in one panel, besides those


def line_misses(step: Cross, ink: Ink, formula: ReferenceFormula) -> Iterator[tuple[str, Array, Cases]]:
    """For each family or curve of the step's panels: its variable, the misses in mm, and what was read at each."""
    assert step.x is not None and step.y is not None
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
                points, values = _sampled(lines, scales, ink.runs(name, "edge"))
                given = {**{key: np.full(len(points), value) for key, value in held.items()}, name: values}
                equation = next(own for own in formula.relation.among([*axes, *given]) if name in own.names)
                yield name, *_misses(equation, axes, points, given)


def _sampled(
    lines: Mapping[float, Sequence[Points]], axes: Sequence[DrawnScale], edges: Sequence[DrawnScale]
) -> tuple[Points, Array]:
    """Points with their values: along every line, on the gridline of every tick, and at the ticks of edge scales."""
    pieces = [(value, piece) for value, own in lines.items() for piece in own]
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
        first, last, ticks = ((own * np.conj(way)).real for own in (starts, ends, axis.feet))
        ticks = np.sort(ticks)
        low, high = (
            np.searchsorted(ticks, np.minimum(first, last)),
            np.searchsorted(ticks, np.maximum(first, last), "right"),
        )
        segments = np.repeat(np.arange(len(starts)), high - low)
        crossed = low[segments] + np.arange(len(segments)) - np.repeat(np.cumsum(high - low) - (high - low), high - low)
        # A few for each tick, and enough in all that every line has some.
        order = np.argsort(crossed, kind="stable")
        per_tick = np.bincount(crossed)[crossed[order]]
        rank = np.arange(len(order)) - np.searchsorted(crossed[order], crossed[order])
        kept = order[(rank + crossed[order]) % np.maximum(per_tick // _CROSSINGS, 1) == 0]
        segments, crossed = segments[kept], crossed[kept]
        share = (ticks[crossed] - first[segments]) / (last - first)[segments]
        found.append((starts[segments] + share * (ends - starts)[segments], values[segments]))
    return np.concatenate([points for points, _ in found]), np.concatenate([own for _, own in found])


def _misses(equation: Equation, axes: Mapping[str, DrawnScale], points: Points, given: Cases) -> tuple[Array, Cases]:
    """How far each point is from where the equation holds, by its residual and that residual's slope on the paper."""
    readings, nudges, doubt = dict(given), {}, np.zeros(len(points))
    for (name, axis), way in zip(axes.items(), (ACROSS, UP), strict=True):
        coordinates, ticks = ((own * np.conj(way)).real for own in (points, axis.feet))
        readings[name], own_doubt = axis.exact_value(coordinates, way)
        order = np.argsort(ticks)
        rates = np.abs(np.gradient(axis.values[order], ticks[order])) if len(ticks) > 1 else np.zeros(1)
        nudges[name], doubt = _HAIR * np.interp(coordinates, ticks[order], rates), doubt + own_doubt

    def measured(rows: Indices, sides: Sequence[int]) -> Array:
        here = {name: values[rows] for name, values in readings.items()}
        residual, slopes = evaluate(equation.residual, here), []
        for name in axes:
            near = (
                evaluate(equation.residual, here | {name: here[name] + side * nudges[name][rows]}) for side in sides
            )
            slopes.append(np.fmax.reduce([np.abs(own - residual) for own in near]) / _HAIR)
        return np.asarray(np.abs(residual) / np.hypot(*slopes) - doubt[rows])

    misses = measured(np.arange(len(points)), [1])
    # A line may end at a jump, or run where the formula is level: look to both sides of what seems to be off.
    if len(suspects := np.flatnonzero(misses > 5 * _HAIR)):
        holds = equation.holds({name: values[suspects] for name, values in readings.items()})
        misses[suspects] = np.where(holds, 0, measured(suspects, [1, -1]))
    return misses, readings
