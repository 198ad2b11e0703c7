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
    """Set one known against the other, and store in the hand how far that shifts the moving part."""
    fixed, moved = (_position(target, part, ink, hand) for target, part in zip(step.known, step.parts, strict=True))
    on_stock = _on_stock(fixed, step.parts[0], hand)
    hand.shifts[step.parts[1]] = Place.at(on_stock.point - moved.point, 1, on_stock.doubt + moved.doubt)


def follow_reading(step: ReadAgainst, ink: Ink, hand: Hand) -> None:
    """Read the stock's scales against a known or an arrow on a part that is set, and leave the values in the hand."""
    pointer = _on_stock(_position(step.known[0], step.part, ink, hand), step.part, hand)
    for target in step.found:
        runs, radius = _unrolled_scale(target, 0, ink)
        position = pointer.point.real
        if ink.centres and runs:  # the turn of the circle on which the scale lies
            middle = runs[0].feet[[0, -1]].real.mean() / radius
            position = middle + (position - middle + math.pi) % math.tau - math.pi
        hand.read(target, runs, Place.at(radius * position + 0j, 1, radius * pointer.doubt), np.full(hand.count, 1j))


def _on_stock(position: Place, part: int, hand: Hand) -> Place:
    """Return a position on a part as a position on the stock, by adding the shift to which that part is set."""
    if not part:
        return position
    shift = hand.shifts.get(part) or hand.stop_all(ARROW, "unknown")
    return Place.at(position.point + shift.point, 1, position.doubt + shift.doubt)


def _position(target: Target, part: int, ink: Ink, hand: Hand) -> Place:
    """Return the position of a known value or an arrow on its own part: mm on a slide, radians on a disc."""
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
    """Return a list with the target's scale unrolled along a level line, empty if it is missing, and its radius in mm.

    The radius is 1 on a slide rule.
    """
    runs = sorted(ink.runs(target.variable, "tick"), key=lambda run: run.repeat > 0)[target.copy : target.copy + 1]
    if not runs:
        return [], 1
    positions, radius = _unroll(runs[0].feet, part, ink)
    return [runs[0].straightened(positions)], radius


def _unroll(points: Points, part: int, ink: Ink) -> tuple[Points, float]:
    """Return the mm of each point along its part's edge, and the radius of that edge, which is 1 on a slide rule."""
    if part not in ink.centres:
        return points.real, 1
    arms = points - ink.centres[part]
    radius = float(np.abs(arms).mean())
    return -radius * np.unwrap(np.angle(arms)), radius
