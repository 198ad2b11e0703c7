"""Guides: lines without numbers, along or between which the way is carried across a strip or a ladder."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
import shapely

from abaque.formula.expression import Array
from abaque.formula.sampling import finite_runs
from abaque.layout.context import LayoutContext
from abaque.layout.paper.scene import Box, Path
from abaque.layout.paper.style import family_role
from abaque.layout.scales.label_canvas import LabelCanvas

# From the heights at which guides should start: the heights at which they do, and a row of heights along each.
Trace: TypeAlias = Callable[[Array], tuple[Array, Array]]

_WIDEST_GAP = 4.5  # mm on A4 between two guides; the eye's error in a wider gap would pass that of the hand
_CLOSEST_START = 1.7  # mm between two guides where they start, however much they spread
_CLOSEST = 1.1  # mm; where guides run closer, every second one stops
_STEEPEST = 0.4  # the cosine of a guide's slope, about 66°; a steeper one counts as no more crowded
_PROBES = 65  # guides by which their spread is measured
_HEAVY_EVERY = 4  # a heavy line among light ones keeps the eye from slipping to a neighbour
_SIMPLIFY = 0.003  # mm by which a line may be changed, far below what shows


def draw_guides(
    canvas: LabelCanvas, context: LayoutContext, frame: Box, id_prefix: str, across: Array, reach: Array, trace: Trace
) -> list[Array]:
    """Draw guides across the frame, with the ids `<id_prefix>-1` upwards, and return the heavy ones in mm.

    `across` holds the places at which `trace` gives their heights, and `reach` the lowest and highest start. All these
    run from 0 to 1 over the frame.
    """
    _, heights = trace(_starts(reach, trace, frame.height, _WIDEST_GAP * context.page.zoom))
    x = frame.left + across * frame.width
    y = frame.bottom + heights * frame.height
    heavy: list[Array] = []
    for index, count in enumerate(_lengths(x, y)):
        pieces = _pieces_inside(np.c_[x, y[index]][:count], frame)
        is_heavy = index % _HEAVY_EVERY == 0 or index == len(y) - 1
        # One that stops at its second point shows no direction, or only that of a funnel.
        if pieces and (count > 2 or count == len(x)):
            canvas.breakable.append(Path(pieces, family_role(0, is_heavy), f"{id_prefix}-{index + 1}"))
            heavy += pieces if is_heavy else ()
    return heavy


def _starts(reach: Array, trace: Trace, height: float, widest_gap: float) -> Array:
    """Return the heights, from 0 to 1, at which guides start: closer together where they will spread."""
    starts, heights = trace(np.linspace(reach[0], reach[1], _PROBES))
    if len(starts) < 2:
        return starts
    spreads = np.fmax.reduce(np.abs(np.diff(np.clip(heights, 0, 1), axis=0)), axis=1) / np.diff(starts)
    gaps = np.maximum(_CLOSEST_START, widest_gap / np.fmax(spreads, 1))
    counted = np.concatenate([[0], np.cumsum(np.diff(starts) * height / gaps)])
    return np.asarray(np.interp(np.linspace(0, counted[-1], max(1, round(counted[-1])) + 1), counted, starts))


def _lengths(x: Array, y: Array) -> list[int]:
    """Return for each guide, a row of `y` in mm, how many of its points are drawn before it crowds its neighbours.

    First every second guide stops, then every second of those left. The outermost two never do.
    """
    last = len(y) - 1
    lengths = [len(x)] * len(y)
    for index in range(1, last):
        stride = index & -index  # the largest power of two that divides it
        below, above = y[index - stride], y[min(index + stride, last)]
        run, rise = np.abs(np.diff(x)), np.diff(y[index])
        # At right angles to the guide; but where it starts steeply, it still goes some way to show its direction.
        is_crowded = np.abs(above - below)[1:] * np.maximum(run / np.hypot(run, rise), _STEEPEST) < 2 * _CLOSEST
        if is_crowded.any():
            lengths[index] = 1 + int(is_crowded.argmax())
    return lengths


def _pieces_inside(points: Array, frame: Box) -> tuple[Array, ...]:
    """Return the pieces of a polyline in mm that lie in the frame, in its own direction. A NaN breaks it."""
    runs = finite_runs(points)
    inside = shapely.clip_by_rect(shapely.MultiLineString(runs), *frame.grown(1e-6).ring[[0, 2]].ravel())
    parts = shapely.get_parts(shapely.simplify(inside, _SIMPLIFY, preserve_topology=False))
    return tuple(shapely.get_coordinates(part) for part in parts if part.length)
