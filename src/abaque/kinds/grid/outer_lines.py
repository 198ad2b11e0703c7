"""The outermost lines of a family. Beyond them nothing can be read, so they should leave little of the frame."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import shapely

from abaque.anamorphosis.lines.family import CurvedFamily, FamilyGeometry
from abaque.formula.expression import Array
from abaque.formula.numerals import roundest_between, to_decimal
from abaque.formula.sampling import is_wide
from abaque.layout.paper.polyline import resample
from abaque.layout.paper.scene import Box
from abaque.layout.scales.graduation import Tick, roundness
from abaque.units.notation import Notation

_MOST_TRIALS = 7  # at each end
_LEAST_GAP = 4  # mm from the line before, which leaves room for a label; a nearer place can be judged from that line
_LEAST_LENGTH = 6  # mm; a shorter line has no room for its label
_IN_CORNER = 15  # mm; a line that is no longer cuts off too little to be worth a search
_MOST_DIGITS = 3  # of an end of the range that gets a line
_SIDES = np.array([[(0, 0), (1, 0)], [(0, 1), (1, 1)], [(0, 0), (0, 1)], [(1, 0), (1, 1)]], float)
_ALONG_SIDE = np.linspace(0.05, 0.95, 7)[:, None]
_ON_SIDE = 1e-5  # of the frame
_GAP_POINTS = 9  # along each piece of a line, from which its distance to another is measured


def traced_lines(family: FamilyGeometry, values: Sequence[float]) -> list[list[Array]]:
    """Return for each value the pieces of its line, each (n, 2) points in the unit square.

    The line of the family's least or greatest value may run along the frame.
    """
    traced = [[piece for piece in pieces if np.ptp(piece, axis=0).max() > 1e-6] for pieces in family.lines(values)]
    for pieces, value in zip(traced, values, strict=True):
        if not pieces and isinstance(family, CurvedFamily) and value in (family.low, family.high):
            pieces += _sides_on_line(family, value)
    return traced


def _sides_on_line(family: CurvedFamily, value: float) -> Iterator[Array]:
    """Yield the two ends of each side of the unit square along which this value's line runs."""
    for start, end in _SIDES:
        points = start + _ALONG_SIDE * (end - start)
        if (family.offset(points, np.full(len(points), value), np.ones(2)) < _ON_SIDE).all():
            yield np.array([start, end])


def outer_lines(
    family: FamilyGeometry, frame: Box, traced: Mapping[Tick, Sequence[Array]], notation: Notation | None
) -> dict[Tick, list[Array]]:
    """Return extra numbered lines at round values, where the `traced` ones stop far short of an end of the range.

    The result and `traced` both map each line's tick to its pieces, as points in the unit square.
    """
    drawn = {
        float(tick.value): pieces
        for tick, pieces in traced.items()
        if _length_on_paper(pieces, frame) > _LEAST_LENGTH / 2
    }
    if not drawn:
        return {}
    found = {}
    for last, end in ((min(drawn), family.low), (max(drawn), family.high)):
        for value, pieces in _lines_towards_end(
            family, frame, last, drawn[last], end, notation if notation and notation.has_steps else None
        ):
            found[Tick(to_decimal(value), 0)] = pieces
    return found


def _lines_towards_end(
    family: FamilyGeometry, frame: Box, last: float, last_pieces: Sequence[Array], end: float, notation: Notation | None
) -> Iterator[tuple[float, list[Array]]]:
    """Yield (value, pieces in the unit square) for extra lines between the `last` value drawn and the range's `end`.

    The line of `end` itself is taken if it is long enough and its value is round. Otherwise each new line lies about
    half-way on to `end`, and is kept if it stands clear of the one before.
    """
    if np.isclose(last, end, rtol=1e-9, atol=0):
        return
    (pieces,) = traced_lines(family, [end])
    is_round = roundness(to_decimal(end))[0] <= _MOST_DIGITS
    if notation:
        is_round = notation.roundest_between(end, end) is not None
    if _length_on_paper(pieces, frame) > _LEAST_LENGTH and is_round:
        if _median_gap(pieces, last_pieces, frame) > _LEAST_GAP / 2:
            yield end, pieces
        return
    start = last  # of the values that are still to be tried
    for _ in range(_MOST_TRIALS):
        between = np.geomspace if is_wide(*sorted((start, end))) else np.linspace
        _, near, _, far, _ = between(start, end, 5)
        value = (notation.roundest_between if notation else roundest_between)(float(near), float(far))
        if value is None:
            return
        (pieces,) = traced_lines(family, [value])
        if _length_on_paper(pieces, frame) < _LEAST_LENGTH:
            if _length_on_paper(last_pieces, frame) < _IN_CORNER:
                return
            end = value
            continue
        start = value
        if _median_gap(pieces, last_pieces, frame) > _LEAST_GAP:
            yield value, pieces
            last_pieces = pieces


def _length_on_paper(pieces: Sequence[Array], frame: Box) -> float:
    """Return the total length in mm of pieces in the unit square, once they are in this frame."""
    return sum(float(np.hypot(*(np.diff(piece, axis=0) * frame.size).T).sum()) for piece in pieces)


def _median_gap(pieces: Sequence[Array], others: Sequence[Array], frame: Box) -> float:
    """Return the median distance in mm of one line from another, both given as pieces in the unit square."""
    points = shapely.points(frame.to_paper(np.vstack([resample(piece, _GAP_POINTS) for piece in pieces])))
    return float(
        np.median(shapely.distance(points, shapely.MultiLineString([frame.to_paper(other) for other in others])))
    )
