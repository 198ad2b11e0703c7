"""A family's numbers and its name."""

from collections.abc import Sequence
from decimal import Decimal
from itertools import pairwise, product

import numpy as np
import shapely

from abaque.formula.expression import Array
from abaque.kinds.grid.isopleths import Isopleth
from abaque.kinds.grid.labeller import CLEARANCE, ELBOW_ROOM, STATIONS, Labeller, left_to_right
from abaque.layout.paper.polyline import arc_lengths, resampled
from abaque.layout.paper.scene import Box
from abaque.layout.scales.label_canvas import APART, LabelCanvas
from abaque.layout.text.block import Block

_SIGNED_CLEARANCE = (1.5, 0.4)  # where some numbers are negative, a line must not pass for a minus sign


def label_family(
    canvas: LabelCanvas,
    frame: Box,
    lines: Sequence[Isopleth],
    blocks: Sequence[Block],
    spare: Sequence[Array],
    siblings: Sequence[Array],
) -> set[Decimal]:
    """The values that got a label. `spare` are other families' lines, and `siblings` this one's that need none."""
    pieces = [(line.value, piece, block) for line, block in zip(lines, blocks, strict=True) for piece in line.pieces]
    if not pieces:
        return set()
    values, points, texts = zip(*pieces, strict=True)
    clearance = _SIGNED_CLEARANCE if min(values) < 0 else CLEARANCE
    done = Labeller(canvas, frame, points, texts, spare=spare, clearance=clearance, siblings=siblings).label_all()
    return {value for value, labelled in zip(values, done, strict=True) if labelled}


def name_family(canvas: LabelCanvas, frame: Box, lines: Sequence[Isopleth], captions: Sequence[Block]) -> bool:
    """The first caption that fits, once: midway between two major lines where there is room, else on a line."""
    lines = [line for line in lines if line.pieces]
    longest = [left_to_right(max(line.pieces, key=lambda piece: arc_lengths(piece)[-1])) for line in lines]
    lanes = [_lane(*pair) for pair in pairwise(p for line, p in zip(lines, longest, strict=True) if line.major)]
    centre = frame.place(np.array([0.5, 0.5]))

    def appeal(path: tuple[Array, float]) -> float:
        return float(round(path[1] - np.linalg.norm(resampled(path[0], 3)[1] - centre) / frame.size.min() * 2, 6))

    majors = [piece for line in lines if line.major for piece in line.pieces]
    for caption, (margin, avoid) in product(captions, ((2 * ELBOW_ROOM, majors), (2 * ELBOW_ROOM, []), (APART, []))):
        paths = [(points, 0.3 if line.major else 0.6) for line, points in zip(lines, longest, strict=True) if not avoid]
        paths += [(points, 1.6) for points, gap in lanes if caption.height + 2 * CLEARANCE[1] + 0.5 < gap < 25]
        for points, _ in sorted(paths, key=appeal, reverse=True):
            labeller = Labeller(canvas, frame, [points], [caption], margin, (avoid, 0), clearance=(1.2, CLEARANCE[1]))
            if labeller.lengths[0] > caption.width + 4 and labeller.label_one(0, 0.5):
                return True
    return False


def _lane(one: Array, other: Array) -> tuple[Array, float]:
    """The line midway between two, and how far they are apart."""
    stations = resampled(one, STATIONS)
    nearest = shapely.get_coordinates(shapely.shortest_line(shapely.points(stations), shapely.LineString(other)))[1::2]
    return ((stations + nearest) / 2)[6:-6], float(np.median(np.hypot(*(nearest - stations).T)))
