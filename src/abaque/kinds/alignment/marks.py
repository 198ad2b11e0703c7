"""Readings on a nomogram: the ruler in each of its positions, and the value at each crossing."""

from collections.abc import Sequence

import numpy as np
import shapely

from abaque.anamorphosis.inputs import inputs_of
from abaque.formula.expression import Array
from abaque.kinds.alignment.directions import nomogram_directions
from abaque.kinds.alignment.geometry.nomogram import Nomogram
from abaque.layout.callout import NO_ROOM, call_out, dot, letter_block, values_block
from abaque.layout.context import LayoutContext, Mark
from abaque.layout.paper.scene import Box, line
from abaque.layout.scales.label_canvas import LabelCanvas
from abaque.layout.text.block import Block
from abaque.reader.directions import Cross


def draw_marks(canvas: LabelCanvas, context: LayoutContext, nomogram: Nomogram, frame: Box) -> None:
    """After the numbers: a ruler gives way to them, because the ones beside a reading are the ones needed."""
    readings, moves = [], nomogram.moves_from(inputs_of(context.spec))
    for mark in context.traced:
        case = {name: np.asarray(value) for name, value in mark.values.items()}
        points = [frame.place(stem.place(case)) for stem in nomogram.stems]
        rulers = [_ruler([points[index] for index in move]) for move in moves]
        canvas.breakable += [
            line(mark.role, *ends, id=f"{context.stem(mark)}-move{n}") for n, ends in enumerate(rulers, 1)
        ]
        canvas.draw(*(dot(point, (0.45 if mark.letter else 0.6) * context.page.zoom) for point in points))
        readings.append((mark, points, rulers))
    every = [ends for _, _, rulers in readings for ends in rulers]
    # The rulers bear the numbers of their steps, of which a grid may take the first.
    first_step = 1 + isinstance(nomogram_directions(nomogram, inputs_of(context.spec))[0], Cross)
    # Two solutions of one example may share their ruler line, which needs its letter once.
    lettered = {
        (mark.tag, *ends.ravel().round(1)): (mark, ends, str(number) if len(rulers) > 1 else "")
        for mark, _, rulers in readings
        for number, ends in enumerate(rulers, first_step)
        if mark.tag
    }
    for mark, ends, move in lettered.values():
        _letter(canvas, letter_block(context, mark, move), ends, [other for other in every if other is not ends])
    for ends in every:
        canvas.block(ends)
    for mark, points, _ in readings:
        if context.calls_out(mark):
            _state_values(canvas, context, nomogram, mark, points)


def _letter(canvas: LabelCanvas, block: Block, ends: Array, others: Sequence[Array]) -> None:
    """On its own ruler line, where the others are farthest."""
    shares = 0.35 + np.outer(np.linspace(0, 0.6, 25), (1, -1)).ravel()
    spots = ends[0] + shares[(shares > 0.04) & (shares < 0.96), None] * (ends[1] - ends[0])
    room = np.nan_to_num(shapely.distance(shapely.points(spots), shapely.MultiLineString(list(others))), nan=np.inf)
    for spot in spots[np.argsort(-np.minimum(room, 7).round(1), kind="stable")]:
        corners = block.corners(pad=(0.6, 0.4)) + spot
        if canvas.is_free(corners, 0.8):
            canvas.write(block.at(spot), corners)
            break


def _ruler(points: Sequence[Array]) -> Array:
    ordered = sorted(points, key=lambda point: (round(point[0], 6), point[1]))
    start, end = max(
        ((a, b) for k, a in enumerate(ordered) for b in ordered[k:]), key=lambda pair: np.hypot(*(pair[1] - pair[0]))
    )
    return np.array([start, end]) if np.hypot(*(end - start)) > 0.1 else start + np.array([(-12, 0), (12, 0)])


def _state_values(
    canvas: LabelCanvas, context: LayoutContext, nomogram: Nomogram, mark: Mark, points: Sequence[Array]
) -> None:
    stated: set[str] = set()
    for stem, point in zip(nomogram.stems, points, strict=True):
        names = [stem.variable, *(side.variable for side in nomogram.sides if side.host == stem.variable and side.main)]
        if not stem.pivot and stem.variable not in stated:
            stated.add(stem.variable)
            if not call_out(canvas, values_block(context, mark, names), point, canvas.area, boxed=True):
                canvas.warnings.append(NO_ROOM)
