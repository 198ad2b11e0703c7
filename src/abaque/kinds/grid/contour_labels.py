"""A family's numbers and its name."""

from collections.abc import Sequence
from decimal import Decimal
from itertools import pairwise, product

import numpy as np
import shapely

from abaque.formula.expression import Array
from abaque.kinds.grid.isopleths import Isopleth
from abaque.kinds.grid.labeller import CLEARANCE, ELBOW_ROOM, STATIONS, Labeller, left_to_right
from abaque.layout.paper.polyline import arc_lengths, resample
from abaque.layout.paper.scene import Box
from abaque.layout.scales.label_canvas import LABEL_MARGIN, LabelCanvas
from abaque.layout.text.block import Block

_SIGNED_CLEARANCE = (1.5, 0.4)  # where some numbers are negative, a line must not pass for a minus sign
_CAPTION_CLEARANCE = 1.2  # mm of line cleared at each end of a family's name, more than for a number
_LANE_APPEAL, _MINOR_APPEAL, _MAJOR_APPEAL = 1.6, 0.6, 0.3  # a name is best between lines, and worst on a numbered one
_OFF_CENTRE_COST = 2  # appeal lost over the frame's shorter side, so that the name stands near the middle
_LANE_AIR, _WIDEST_LANE = 0.5, 25  # mm to spare in a lane; in a wider one the name would belong to no line
_SPARE_LENGTH = 4  # mm by which a path must be longer than the name, so that some line shows
_LANE_TRIM = 6  # stations dropped at each end of a lane, where one of its lines has often ended


def label_family(
    canvas: LabelCanvas,
    frame: Box,
    lines: Sequence[Isopleth],
    blocks: Sequence[Block],
    spare: Sequence[Array],
    siblings: Sequence[Array],
) -> set[Decimal]:
    """Write each line's label, from `blocks`, on that line, and return the values whose labels found room.

    `spare` are other families' lines, which labels should not break. `siblings` are this family's unlabelled lines.
    """
    pieces = [(line.value, piece, block) for line, block in zip(lines, blocks, strict=True) for piece in line.pieces]
    if not pieces:
        return set()
    values, points, texts = zip(*pieces, strict=True)
    clearance = _SIGNED_CLEARANCE if min(values) < 0 else CLEARANCE
    done = Labeller(canvas, frame, points, texts, spare=spare, clearance=clearance, siblings=siblings).label_all()
    return {value for value, labelled in zip(values, done, strict=True) if labelled}


def name_family(canvas: LabelCanvas, frame: Box, lines: Sequence[Isopleth], captions: Sequence[Block]) -> bool:
    """Write the family's name once, using the first of the captions that fits, and return whether one did.

    It goes midway between two numbered lines where there is room, else on a line.
    """
    lines = [line for line in lines if line.pieces]
    longest = [left_to_right(max(line.pieces, key=lambda piece: arc_lengths(piece)[-1])) for line in lines]
    lanes = [_lane_between(*pair) for pair in pairwise(p for line, p in zip(lines, longest, strict=True) if line.major)]
    centre = frame.to_paper(np.array([0.5, 0.5]))

    def appeal(path: tuple[Array, float]) -> float:
        points, bonus = path
        off_centre = np.linalg.norm(resample(points, 3)[1] - centre) / frame.size.min()
        return float(round(bonus - off_centre * _OFF_CENTRE_COST, 6))

    majors = [piece for line in lines if line.major for piece in line.pieces]
    for caption, (margin, avoid) in product(
        captions, ((2 * ELBOW_ROOM, majors), (2 * ELBOW_ROOM, []), (LABEL_MARGIN, []))
    ):
        paths = []
        if not avoid:
            for line, points in zip(lines, longest, strict=True):
                paths.append((points, _MAJOR_APPEAL if line.major else _MINOR_APPEAL))
        narrowest = caption.height + 2 * CLEARANCE[1] + _LANE_AIR
        paths += [(points, _LANE_APPEAL) for points, gap in lanes if narrowest < gap < _WIDEST_LANE]
        for points, _ in sorted(paths, key=appeal, reverse=True):
            labeller = Labeller(
                canvas, frame, [points], [caption], margin, (avoid, 0), clearance=(_CAPTION_CLEARANCE, CLEARANCE[1])
            )
            if labeller.lengths[0] > caption.width + _SPARE_LENGTH and labeller.label_one(0, 0.5):
                return True
    return False


def _lane_between(one: Array, other: Array) -> tuple[Array, float]:
    """Return the points of the line midway between two lines, and their median distance apart, in mm."""
    stations = resample(one, STATIONS)
    nearest = shapely.get_coordinates(shapely.shortest_line(shapely.points(stations), shapely.LineString(other)))[1::2]
    return ((stations + nearest) / 2)[_LANE_TRIM:-_LANE_TRIM], float(np.median(np.hypot(*(nearest - stations).T)))
