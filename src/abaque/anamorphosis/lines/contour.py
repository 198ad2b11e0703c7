"""Exact curves where a function of the unit square is zero: marching squares, then Newton's method."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from contourpy import LineType, contour_generator
from numpy.typing import NDArray

from abaque.errors import ChartError
from abaque.formula.expression import Array

_LATTICE = np.linspace(0, 1, 97)  # the shares along each side at which the function is sampled
_LONGEST = 25  # times across the frame, that one value's line may run
_MOST_PIECES = 100  # of one value's line; more are scraps of swings that are finer than the lattice
_SWINGS = "the formula swings too often for its lines to be drawn; narrow the ranges"
_MOST_STEPS = 18  # each half a cell or less, towards a jump
_SAG = 5e-6  # of the frame, by which a chord may leave its curve: 0.006 mm on A0
_NEWTON_STEPS = 10  # a point that has not reached its curve by then lies at a pole
_MOST_SLIDE = 2 * _LATTICE[1]  # two cells; a point that slid further has found another curve
_MOST_SLIDE_NEAR_JUMPS = _LATTICE[1] / 10  # the sign changes along a jump too, and those points slide further
_MOST_HALVINGS = 7  # of a chord; one that still sags after so many spans a pole or a jump
_BROKEN_SAG = 10 * _SAG  # a chord that is this far off after all its halvings is left out
_LOOK_BACK = 4 * _LATTICE[1]  # four cells from a line's end, far enough to tell its direction
_STEP_PER_DRIFT = 50  # a step along a curve is this many times its drift at least; else it crossed the jump


@dataclass(frozen=True)
class ScalarField:
    """A function over the unit square that is zero on the line of a given value."""

    function: Callable[[Array, Array, Array], Array]  # of x, y and the line's value

    def value_and_gradient(self, points: Array, values: Array) -> tuple[Array, Array]:
        """Return the function (n,) and its gradient (n, 2) at n points, each for its line's value."""
        x, y = points.T
        step = np.where(points < 0.5, 1e-6, -1e-6)
        here = self.function(x, y, values)
        moved = np.stack([self.function(x + step[:, 0], y, values), self.function(x, y + step[:, 1], values)], axis=1)
        return here, (moved - here[:, None]) / step

    def move_onto_curves(self, points: Array, values: Array) -> tuple[Array, NDArray[np.bool_]]:
        """Return the (n, 2) points, each moved onto the curve of its value, and a mask of those that got there.

        It uses Newton's method, which never arrives from a point where the function is infinite.
        """
        points, settled = points.copy(), np.zeros(len(points), bool)
        free = (points > 1e-12) & (points < 1 - 1e-12)  # a point on the frame stays on it
        start = points.copy()
        for _ in range(_NEWTON_STEPS):
            moving = np.flatnonzero(~settled & np.isfinite(points).all(axis=1))
            if not len(moving):
                break
            miss, gradient = self.value_and_gradient(points[moving], values[moving])
            along = gradient * free[moving]
            step = np.nan_to_num(along * (miss / np.sum(along**2, axis=1))[:, None])
            settled[moving] = np.abs(miss) <= 1e-6 * np.hypot(*gradient.T)
            points[moving] = np.clip(points[moving] - step, 0, 1)
        return points, settled & (np.abs(points - start).max(axis=1) < _MOST_SLIDE)


def trace_curves(
    function: Callable[[Array, Array, Array], Array], values: Sequence[float], may_jump: bool = False
) -> list[list[Array]]:
    """Return for each value the pieces, (n, 2) points in the unit square, of the curve function(x, y, value) = 0.

    `may_jump` says that the function has conditions, and so may be discontinuous.
    """
    curves: list[list[Array]] = [[] for _ in values]
    with np.errstate(all="ignore"):
        pieces = [(number, piece) for number, value in enumerate(values) for piece in _rough_pieces(function, value)]
        if not pieces:
            return curves
        owner = np.array([number for number, _ in pieces])
        piece_values = np.array(values, float)[owner]
        piece = np.repeat(np.arange(len(pieces)), [len(points) for _, points in pieces])
        field = ScalarField(function)
        rough = np.concatenate([points for _, points in pieces])
        points, sound = field.move_onto_curves(rough, piece_values[piece])
        if may_jump:
            sound &= np.hypot(*(points - rough).T) < _MOST_SLIDE_NEAR_JUMPS
        linked = np.append((np.diff(piece) == 0) & sound[:-1] & sound[1:], False)  # to the next point
        unsure = linked.copy()
        for _ in range(_MOST_HALVINGS):
            chord = np.flatnonzero(unsure)
            middle = (points[chord] + points[chord + 1]) / 2
            exact, found = field.move_onto_curves(middle, piece_values[piece[chord]])
            sags = found & (np.hypot(*(exact - middle).T) > _SAG)
            linked[chord[~found]] = False
            unsure[chord[~sags]] = False
            at = chord[sags] + 1
            points, piece = np.insert(points, at, exact[sags], axis=0), np.insert(piece, at, piece[at])
            linked, unsure = np.insert(linked, at, True), np.insert(unsure, at, True)
        # What has not come to lie on its curve by now spans a pole or a jump.
        chord = np.flatnonzero(unsure)
        miss, gradient = field.value_and_gradient((points[chord] + points[chord + 1]) / 2, piece_values[piece[chord]])
        linked[chord[np.abs(miss) > _BROKEN_SAG * np.hypot(*gradient.T)]] = False
        runs = [run for run in np.split(np.arange(len(points)), np.flatnonzero(~linked)[:-1] + 1) if len(run) > 1]
        lines, line_pieces = [points[run] for run in runs], np.array([piece[run[0]] for run in runs], int)
        if np.bincount(owner[line_pieces]).max(initial=0) > _MOST_PIECES:
            raise ChartError(_SWINGS)
        if may_jump and lines:
            for _ in ("last end", "first end"):
                lines = [line[::-1] for line in _extend_to_jumps(field, lines, piece_values[line_pieces])]
    for line, number in zip(lines, owner[line_pieces], strict=True):
        curves[number].append(line)
    return curves


def _extend_to_jumps(field: ScalarField, lines: Sequence[Array], values: Array) -> list[Array]:
    """Return the lines, each continued from its last point up to where the function jumps and its curve ends.

    The function was sampled on a coarse mesh, so a line may have stopped up to one cell short.
    """
    ends = np.array([line[-1] for line in lines])
    # The last point may have slid back from the jump, so the last chord does not tell the way.
    behind = np.array([line[np.argmin(np.abs(np.hypot(*(line - line[-1]).T) - _LOOK_BACK))] for line in lines])
    is_open = np.hypot(*(ends - [line[0] for line in lines]).T) > 1e-9
    steps = np.where(is_open, _LATTICE[1] / 2, 0)
    added: list[list[Array]] = [[] for _ in lines]
    for _ in range(_MOST_STEPS):
        along = field.value_and_gradient(ends, values)[1][:, ::-1] * (1, -1)
        along *= (np.sign((along * (ends - behind)).sum(axis=1)) / np.hypot(*along.T))[:, None]
        aim = ends + steps[:, None] * along
        found, settled = field.move_onto_curves(np.clip(aim, 0, 1), values)
        good = settled & (np.hypot(*(found - aim).T) < steps / _STEP_PER_DRIFT) & (steps > _SAG)
        for k in np.flatnonzero(good):
            added[k].append(found[k])
        ends, steps = np.where(good[:, None], found, ends), np.where(good, steps, steps / 2)
    return [np.vstack([line, *more]) for line, more in zip(lines, added, strict=True)]


def _rough_pieces(function: Callable[[Array, Array, Array], Array], value: float) -> list[Array]:
    """Return the approximate pieces, each (n, 2) points in the unit square, of function(x, y, value) = 0.

    They are found by marching squares. Raises a ChartError if the curve is too long to draw.
    """
    heights = np.ma.masked_invalid(function(_LATTICE[None, :], _LATTICE[:, None], np.asarray(value, float)))
    lines = contour_generator(_LATTICE, _LATTICE, heights, line_type=LineType.Separate).lines(0)
    pieces = [np.asarray(line, float) for line in lines]
    if sum(map(len, pieces)) > _LONGEST * len(_LATTICE):
        raise ChartError(_SWINGS)
    return pieces
