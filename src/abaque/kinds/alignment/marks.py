"""Readings on a nomogram: the ruler in each of its positions, and the value at each crossing."""

from collections.abc import Sequence

import numpy as np
import shapely

from abaque.anamorphosis.inputs import inputs_of
from abaque.formula.expression import Array
from abaque.kinds.alignment.directions import nomogram_directions
from abaque.kinds.alignment.geometry.nomogram import Nomogram, Stem
from abaque.layout.callout import NO_ROOM, call_out, dot, letter_block, values_block
from abaque.layout.context import LayoutContext, Mark
from abaque.layout.paper.scene import Box, line
from abaque.layout.scales.label_canvas import LabelCanvas
from abaque.layout.text.block import Block
from abaque.reader.directions import GoLevel, Join

_EXAMPLE_DOT, _READING_DOT = 0.45, 0.6  # radii in mm on A4; a user's reading stands out more
# Along a ruler line, the best first; at its middle a stem often stands.
_LETTER_SHARES = 0.35 + np.outer(np.linspace(0, 0.6, 25), (1, -1)).ravel()
_LETTER_LIMITS = (0.04, 0.96)  # shares of a ruler line; its ends are on the scales
_AMPLE_ROOM = 7  # mm from other ruler lines, beyond which no letter is mistaken for theirs
_LETTER_PAD, _LETTER_MARGIN = (0.6, 0.4), 0.8  # mm of line cleared round a letter, and kept from other labels
_SAME_POINT, _LEVEL_REACH = 0.1, 12  # mm: points that are closer get a level line this long to each side


def draw_marks(canvas: LabelCanvas, context: LayoutContext, nomogram: Nomogram, frame: Box) -> None:
    """Draw each mark's ruler lines, dots, letter and values.

    Call it after the numbers are written: a ruler gives way to them, because the ones beside a reading are the ones
    needed.
    """
    readings, moves = [], nomogram.moves_from(inputs_of(context.spec))
    for mark in context.traced_marks:
        case = {name: np.asarray(value) for name, value in mark.values.items()}
        points = [frame.to_paper(stem.place(case)) for stem in _stems_used(nomogram, mark)]
        rulers = [_ruler_ends([points[index] for index in move]) for move in moves]
        canvas.breakable += [
            line(mark.role, *ends, id=f"{context.mark_id_prefix(mark)}-move{n}") for n, ends in enumerate(rulers, 1)
        ]
        canvas.draw(
            *(dot(point, (_EXAMPLE_DOT if mark.letter else _READING_DOT) * context.page.zoom) for point in points)
        )
        for number, ladder in enumerate(nomogram.ladders, 1):
            way = points[ladder.start], points[ladder.end]
            canvas.breakable.append(line(mark.role, *way, id=f"{context.mark_id_prefix(mark)}-ladder{number}"))
        if nomogram.choice_stems:
            way = points[moves[-1][-1]], points[-1]
            canvas.breakable.append(line(mark.role, *way, id=f"{context.mark_id_prefix(mark)}-move{len(moves) + 1}"))
        readings.append((mark, points, rulers))
    every = [ends for _, _, rulers in readings for ends in rulers]
    # The rulers bear the numbers of their steps, of which a grid or a ladder may take some.
    steps = nomogram_directions(nomogram, inputs_of(context.spec))
    numbers = [number for number, step in enumerate(steps, 1) if isinstance(step, Join | GoLevel)]
    # Two solutions of one example may share their ruler line, which needs its letter once.
    lettered = {
        (mark.tag, *ends.ravel().round(1)): (mark, ends, str(number) if len(rulers) > 1 else "")
        for mark, _, rulers in readings
        for number, ends in zip(numbers, rulers, strict=True)
        if mark.tag
    }
    for mark, ends, move in lettered.values():
        others = [other for other in every if other is not ends]
        _write_letter(canvas, letter_block(context, mark, move), ends, others)
    for ends in every:
        canvas.reserve(ends)
    for mark, points, _ in readings:
        if context.has_call_out(mark):
            _write_values(canvas, context, nomogram, mark, points)


def _stems_used(nomogram: Nomogram, mark: Mark) -> list[Stem]:
    """Return the stems without those that hold for another choice than the mark's."""
    return [stem for stem in nomogram.stems if not stem.choice or mark.values[stem.choice[0]] == stem.choice[1]]


def _write_letter(canvas: LabelCanvas, block: Block, ends: Array, others: Sequence[Array]) -> None:
    """Write a mark's letter on the ruler line between `ends`, at a free spot far from the `others`."""
    first, last = _LETTER_LIMITS
    shares = _LETTER_SHARES[(first < _LETTER_SHARES) & (last > _LETTER_SHARES)]
    spots = ends[0] + shares[:, None] * (ends[1] - ends[0])
    room = np.nan_to_num(shapely.distance(shapely.points(spots), shapely.MultiLineString(list(others))), nan=np.inf)
    for spot in spots[np.argsort(-np.minimum(room, _AMPLE_ROOM).round(1), kind="stable")]:
        corners = block.corners(pad=_LETTER_PAD) + spot
        if canvas.is_free(corners, _LETTER_MARGIN):
            canvas.write(block.at(spot), corners)
            break


def _ruler_ends(points: Sequence[Array]) -> Array:
    """Return the ends (2, 2) of the ruler line through these points in mm; a short level one if they coincide."""
    ordered = sorted(points, key=lambda point: (round(point[0], 6), point[1]))
    pairs = ((a, b) for k, a in enumerate(ordered) for b in ordered[k:])
    start, end = max(pairs, key=lambda pair: np.hypot(*(pair[1] - pair[0])))
    if np.hypot(*(end - start)) > _SAME_POINT:
        return np.array([start, end])
    return np.asarray(start + np.array([(-_LEVEL_REACH, 0), (_LEVEL_REACH, 0)]))


def _write_values(
    canvas: LabelCanvas, context: LayoutContext, nomogram: Nomogram, mark: Mark, points: Sequence[Array]
) -> None:
    """Write a mark's values in a box beside its point on each stem, and warn if one has no room."""
    stated: set[str] = set()
    for stem, point in zip(_stems_used(nomogram, mark), points, strict=True):
        names = [stem.variable, *(side.variable for side in nomogram.sides if side.host == stem.variable and side.main)]
        if not stem.is_pivot and stem.variable not in stated:
            stated.add(stem.variable)
            if not call_out(canvas, values_block(context, mark, names), point, canvas.area, boxed=True):
                canvas.warnings.append(NO_ROOM)
