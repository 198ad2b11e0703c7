"""Reading a slide rule or a disc from its parts, wherever they lie on the sheet.

A position is in mm along a slide, or in radians clockwise on a disc. Only differences on one part matter.
"""

import math
from dataclasses import replace

import numpy as np

from abaque.reader.directions import ARROW, ReadAgainst, SetAgainst, Target
from abaque.reader.hand import Hand
from abaque.reader.ink import Ink
from abaque.reader.scale import DrawnScale, Place, Points


def follow_setting(step: SetAgainst, ink: Ink, hand: Hand) -> None:
    """Move a slide or disc until two known values face each other; store its shift in the simulated reader `hand`."""
    fixed, moved = (_position(target, part, ink, hand) for target, part in zip(step.known, step.parts, strict=True))
    on_stock = _on_stock(fixed, step.parts[0], hand)
    hand.shifts[step.parts[1]] = Place.at(on_stock.point - moved.point, 1, on_stock.doubt + moved.doubt)


def follow_reading(step: ReadAgainst, ink: Ink, hand: Hand) -> None:
    """Read the stock's scales opposite a known value or an arrow on a slide or disc that has already been set.

    The values are stored in the simulated reader `hand`.
    """
    pointer = _on_stock(_position(step.known[0], step.part, ink, hand), step.part, hand)
    for target in step.found:
        runs, radius = _unrolled_scale(target, 0, ink)
        position = pointer.point.real
        if ink.centres and runs:  # the turn of the circle on which the scale lies
            middle = runs[0].feet[[0, -1]].real.mean() / radius
            position = middle + (position - middle + math.pi) % math.tau - math.pi
        hand.read(target, runs, Place.at(radius * position + 0j, 1, radius * pointer.doubt), np.full(hand.count, 1j))


def _on_stock(position: Place, part: int, hand: Hand) -> Place:
    """Return positions on slide or disc number `part` as positions on the stock, by adding how far it was moved.

    They are in mm on a slide rule and in radians on a disc. Number 0 is the stock itself.
    """
    if not part:
        return position
    shift = hand.shifts.get(part) or hand.stop_all(ARROW, "unknown")
    return Place.at(position.point + shift.point, 1, position.doubt + shift.doubt)


def _position(target: Target, part: int, ink: Ink, hand: Hand) -> Place:
    """Return for each case where the pencil lands on a known value or an arrow, on one piece of a slide rule.

    `part` numbers the piece, and 0 is the stock. The position is in mm along it, or in radians clockwise on a disc.
    """
    if target.variable == ARROW:
        if target.copy >= len(ink.arrows):
            return hand.stop_all(ARROW)
        (tip,), radius = _unroll(np.array(ink.arrows[target.copy : target.copy + 1]), part, ink)
        place = hand.slip(Place.at(np.full(hand.count, complex(tip)), 1))
    else:
        runs, radius = _unrolled_scale(target, part, ink)
        place = hand.set_on(target, runs)
    return replace(place, point=place.point / radius, doubt=place.doubt / radius)


def _unrolled_scale(target: Target, part: int, ink: Ink) -> tuple[list[DrawnScale], float]:
    """Return a list of one scale, the variable's ticks laid out along a level line, and its radius in mm on a disc.

    The list is empty if the scale is missing. The radius is 1 on a straight slide rule.
    """
    runs = sorted(ink.runs(target.variable, "tick"), key=lambda run: run.repeat > 0)[target.copy : target.copy + 1]
    if not runs:
        return [], 1
    positions, radius = _unroll(runs[0].feet, part, ink)
    return [runs[0].straightened(positions)], radius


def _unroll(points: Points, part: int, ink: Ink) -> tuple[Points, float]:
    """Return each point's distance in mm clockwise round disc number `part`, and the points' radius in mm.

    On a straight slide rule they are each point's x, and 1.
    """
    if part not in ink.centres:
        return points.real, 1
    arms = points - ink.centres[part]
    radius = float(np.abs(arms).mean())
    return -radius * np.unwrap(np.angle(arms)), radius
