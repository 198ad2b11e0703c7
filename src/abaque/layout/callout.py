"""The pieces of a marked reading that every kind of chart shares: dots, arrowheads and the values found."""

from collections.abc import Sequence

import numpy as np
import shapely

from abaque.formula.expression import Array
from abaque.layout.context import LayoutContext, Mark
from abaque.layout.paper.scene import Box, Shape, line
from abaque.layout.scales.label_canvas import LabelCanvas
from abaque.layout.text.block import Block, stack_blocks
from abaque.layout.text.lettering import set_line
from abaque.layout.text.phrase import Span, in_face, phrase

NO_ROOM = "there is no room for the values of a mark; draw fewer marks, or on larger paper"
_DISC_CORNERS = 24  # enough for a polygon of 2 mm to look round
# Corners, the angle of the first in degrees, and a radius in mm that makes all look equally heavy.
_MARKERS = [(_DISC_CORNERS, 0, 0.7), (4, 45, 0.9), (3, 90, 1.0), (4, 0, 0.95), (3, 30, 1.0)]
_ARROW_HALF_WIDTH = 0.3  # of its length
_BOX_PAD, _LETTER_PAD = 1.1, 0.45  # mm of air round a boxed call-out, and round a bare letter
# Degrees, in order of preference: diagonals first, as a reading's own lines mostly run level or upright.
_ANGLES = (45, 135, -45, -135, 20, 70, 160, 110, -20, -70, -160, -110, 0, 90, 180, -90)
_BOX_DISTANCES = (7, 4, 11, 16, 24, 35, 50, 70)  # mm from the point; at 7 the leader is seen but still short
_LETTER_DISTANCES = (1.0, 2, 3, 4.5)  # mm; a letter has no leader, and would be orphaned further off
_LEADER_START = 2  # mm round the point in which a leader may touch a label


def dot(centre: Array, radius: float) -> Shape:
    """Return a filled disc in the colour of marks; the radius is in mm."""
    return _regular_polygon(centre, _DISC_CORNERS, 0, radius, "mark")


def marker(centre: Array, shape: int, role: str) -> Shape:
    """Return the filled polygon that shows a plotted point, in the colour that the style gives `role`.

    `shape` 0, 1, 2, 3 is a disc, a square, a triangle, a diamond, and so on.
    """
    corners, start, radius = _MARKERS[shape % len(_MARKERS)]
    return _regular_polygon(centre, corners, start, radius, role)


def _regular_polygon(centre: Array, corners: int, start: float, radius: float, role: str) -> Shape:
    """Return a filled regular polygon whose first corner lies at `start` degrees."""
    turn = np.radians(start + np.linspace(0, 360, corners + 1))
    return Shape((centre + radius * np.stack([np.cos(turn), np.sin(turn)], axis=1),), role)


def arrowhead(tip: Array, direction: Array, length: float, role: str = "mark") -> Shape:
    """Return a filled triangle, `length` mm long, that points along `direction` and ends at `tip`."""
    forwards = length * direction / np.hypot(*direction)
    aside = _ARROW_HALF_WIDTH * np.array([-forwards[1], forwards[0]])
    return Shape((np.array([tip, tip - forwards + aside, tip - forwards - aside, tip]),), role)


def values_block(context: LayoutContext, mark: Mark, names: Sequence[str]) -> Block:
    """Return a mark's values of `names` as typeset lines such as "Q = 6 l/s": those given, then in bold those found."""
    formatter, size = context.formatter, context.page.label_size
    lines = [formatter.statement(name, mark.values[name]) for name in mark.given if name in names]
    found = [name for name in names if name not in mark.given]
    lines += [in_face(formatter.statement(name, mark.values[name], found=True), "bold") for name in found]
    if mark.label:
        lines[0] = phrase(phrase(mark.label, face="bold"), formatter.word("colon"), lines[0])
    return stack_blocks([set_line(text, size, "mark") for text in lines], 0.5)


def letter_block(context: LayoutContext, mark: Mark, move: str = "") -> Block:
    """Return a mark's letter or label typeset in bold, with `move`, the number of the move, as a subscript."""
    return set_line(phrase(phrase(mark.tag, face="bold"), Span(move, script=-1)), context.page.caption_size + 1, "mark")


def call_out(
    canvas: LabelCanvas, block: Block, point: Array, within: Box, boxed: bool, spared: Sequence[Array] = ()
) -> bool:
    """Write the typeset text in the nearest free place to `point`, and return whether there was one.

    If `boxed`, it gets a border and a line to the point. If not, it covers as little as it can of the `spared` lines.
    """
    pad = _BOX_PAD if boxed else _LETTER_PAD
    up = block.middle
    outline = block.corners(up=up, pad=(pad, pad))
    angles = np.radians(_ANGLES)
    directions = np.stack([np.cos(angles), np.sin(angles)], axis=1)
    # From the block's nearest side or corner to its centre.
    to_centre = outline[2] * np.clip(3 * directions, -1, 1)
    for distance in _BOX_DISTANCES if boxed else _LETTER_DISTANCES:
        centres = point + distance * directions + to_centre
        if not boxed:
            outlines = shapely.polygons(outline + centres[:, None])
            cut = shapely.length(shapely.intersection(outlines, shapely.MultiLineString(list(spared))))
            centres = centres[np.argsort(cut.round(1), kind="stable")]
        for centre in centres:
            corners = outline + centre
            nearest = np.clip(point, corners[0], corners[2])
            start = point + (nearest - point) * min(1, _LEADER_START / np.hypot(*(nearest - point)))
            leader = np.array([start, nearest, nearest + 0.01, start + 0.01])  # as a thin polygon
            crosses_label = boxed and not canvas.is_free(leader, lines=False)
            if within.contains(corners) and canvas.is_free(corners) and not crosses_label:
                canvas.write(block.at(centre, up=up), corners)
                if boxed:
                    canvas.draw(line("leader", *corners, corners[0]), line("leader", point, nearest), solid=True)
                return True
    return False
