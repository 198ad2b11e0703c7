"""The pieces of a marked reading that every kind of chart shares: dots, arrowheads and the values found."""

from collections.abc import Sequence

import numpy as np
import shapely

from abaque.formula.expression import Array
from abaque.layout.context import LayoutContext, Mark
from abaque.layout.paper.scene import Box, Shape, line
from abaque.layout.scales.label_canvas import LabelCanvas
from abaque.layout.text.block import Block, stacked
from abaque.layout.text.lettering import set_line
from abaque.layout.text.phrase import Span, in_face, phrase

NO_ROOM = "there is no room for the values of a mark; draw fewer marks, or on larger paper"


def dot(centre: Array, radius: float) -> Shape:
    return _regular(centre, 24, 0, radius, "mark")


def marker(centre: Array, shape: int, role: str) -> Shape:
    """A disc, a square, a triangle, a diamond, and so on round."""
    return _regular(centre, *[(24, 0, 0.7), (4, 45, 0.9), (3, 90, 1.0), (4, 0, 0.95), (3, 30, 1.0)][shape % 5], role)


def _regular(centre: Array, corners: int, start: float, radius: float, role: str) -> Shape:
    turn = np.radians(start + np.linspace(0, 360, corners + 1))
    return Shape((centre + radius * np.stack([np.cos(turn), np.sin(turn)], axis=1),), role)


def arrowhead(tip: Array, direction: Array, length: float, role: str = "mark") -> Shape:
    forwards = length * direction / np.hypot(*direction)
    aside = 0.3 * np.array([-forwards[1], forwards[0]])
    return Shape((np.array([tip, tip - forwards + aside, tip - forwards - aside, tip]),), role)


def values_block(context: LayoutContext, mark: Mark, names: Sequence[str]) -> Block:
    """The givens, then in bold what was found."""
    formatter, size = context.formatter, context.page.label_size
    lines = [formatter.statement(name, mark.values[name]) for name in mark.given if name in names]
    found = [name for name in names if name not in mark.given]
    lines += [in_face(formatter.statement(name, mark.values[name], found=True), "bold") for name in found]
    if mark.label:
        lines[0] = phrase(phrase(mark.label, face="bold"), formatter.word("colon"), lines[0])
    return stacked([set_line(text, size, "mark") for text in lines], 0.5)


def letter_block(context: LayoutContext, mark: Mark, move: str = "") -> Block:
    return set_line(phrase(phrase(mark.tag, face="bold"), Span(move, script=-1)), context.page.caption_size + 1, "mark")


def call_out(
    canvas: LabelCanvas, block: Block, point: Array, within: Box, boxed: bool, spared: Sequence[Array] = ()
) -> bool:
    """Near the point, by preference above and to the right of it, with a leader if it is boxed.

    A letter cuts as little as it can out of the `spared` lines.
    """
    pad = 1.1 if boxed else 0.45
    up = block.middle
    outline = block.corners(up=up, pad=(pad, pad))
    angles = np.radians([45, 135, -45, -135, 20, 70, 160, 110, -20, -70, -160, -110, 0, 90, 180, -90])
    directions = np.stack([np.cos(angles), np.sin(angles)], axis=1)
    for distance in (7, 4, 11, 16, 24, 35, 50, 70) if boxed else (1.0, 2, 3, 4.5):
        centres = point + distance * directions + outline[2] * np.clip(3 * directions, -1, 1)
        if not boxed:
            cut = shapely.length(
                shapely.intersection(
                    shapely.polygons(outline + centres[:, None]), shapely.MultiLineString(list(spared))
                )
            )
            centres = centres[np.argsort(cut.round(1), kind="stable")]
        for centre in centres:
            corners = outline + centre
            nearest = np.clip(point, corners[0], corners[2])
            start = point + (nearest - point) * min(1, 2 / np.hypot(*(nearest - point)))
            leader = np.array([start, nearest, nearest + 0.01, start + 0.01])
            crosses_label = boxed and not canvas.is_free(leader, lines=False)
            if within.holds(corners) and canvas.is_free(corners) and not crosses_label:
                canvas.write(block.at(centre, up=up), corners)
                if boxed:
                    canvas.draw(line("leader", *corners, corners[0]), line("leader", point, nearest), solid=True)
                return True
    return False
