"""Reading with a ruler: nomograms, conversion scales, and scales that stand beside others."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from abaque.formula.expression import Array
from abaque.layout.paper.scene import Box
from abaque.reader.directions import (
    NET_POINT,
    OTHER_SCALE,
    PIVOT,
    GoLevel,
    Join,
    JoinToUpright,
    ReadBeside,
    ReadByChoice,
    Target,
)
from abaque.reader.hand import Hand, PerfectHand
from abaque.reader.ink import Ink
from abaque.reader.scale import DrawnScale, Place, place_on, signed_distance

_PAST_PIVOT = 2  # mm beyond the end of a pivot line, where a mark can still be made
_SAME_STEM = 0.5  # mm between two scales that stand on the two sides of one line
_SHORTEST_BASE = 1 / 12  # of the chart's shorter side; nobody could set a ruler by two points that are closer
_SLANT = 0.01  # sine times cosine of a stem's angle: about half a degree off level or upright
_DISTANCE_CASES = 20  # enough for a median


def follow_join(step: Join, ink: Ink, hand: Hand) -> None:
    """Lay the ruler through two known points, and store what it crosses in the simulated reader `hand`.

    That is a value for each scale, and a point for each pivot.
    """
    first, second = (_known_point(target, ink, hand) for target in step.known)
    base = second.point - first.point
    direction = base / np.abs(base)
    for target in step.found:
        if not target.is_numbered:
            hand.marks[target] = _pivot_crossing(target, ink, hand, first, second)
        elif isinstance(hand, PerfectHand):
            third = hand.true_place(target, _scale_of(target, ink, hand), first.point, direction)
            hand.misses.append((target.variable, _ruler_miss((first, second, third), _shortest_base(ink))))
        else:
            hand.read(target, _finest_graduation(_scale_of(target, ink, hand), ink), first, direction)


def follow_join_to_upright(step: JoinToUpright, ink: Ink, hand: Hand) -> None:
    """Lay the ruler through two known points, go up to it from an earlier mark, and read a scale level with that."""
    *ends, pivot = step.known
    first, second = (_known_point(target, ink, hand) for target in ends)
    upright = hand.slip(replace(hand.marks[pivot], along=np.ones(hand.count, complex)))
    base = second.point - first.point
    share = (upright.point - first.point).real / base.real
    doubt = (1 - share) * first.doubt + share * second.doubt + upright.doubt * np.abs(base.imag / base.real)
    crossing = hand.slip(Place.at(first.point + share * base, 1j, doubt))
    for target in step.found:
        hand.read(target, _scale_of(target, ink, hand), crossing, np.ones(hand.count, complex))


def follow_choice(step: ReadByChoice, ink: Ink, hand: Hand) -> None:
    """Go level from a pivot to the result's scale for each case's choice, and store the value read in `hand`."""
    (pivot, chooser), (target,) = step.known, step.found
    start, scales = _known_point(pivot, ink, hand), ink.copies(target.variable)
    if len(scales) != len(step.choices):
        hand.values[target.variable] = hand.stop_all(target.variable).point.real
        return
    chosen = np.abs(hand.value_of(chooser.variable)[:, None] - step.choices).argmin(axis=1)
    answers = np.full(hand.count, np.nan)
    for number, runs in enumerate(scales):
        with hand.only(chosen == number):
            origin = replace(start, point=np.where(chosen == number, start.point, np.nan))
            hand.read(target, runs, origin, np.ones(hand.count, complex))
        answers = np.where(chosen == number, hand.values[target.variable], answers)
    hand.values[target.variable] = answers


def follow_level(step: GoLevel, ink: Ink, hand: Hand) -> None:
    """Go level from one known value to the other scales, and store their values in the simulated reader `hand`.

    Where the known variable has a scale on both sides, the ruler is laid through both.
    """
    (known,) = step.known
    first, *others = [hand.set_on(known, runs) for runs in ink.copies(known.variable) or [[]]]
    base = others[-1].point - first.point if others else np.ones(hand.count, complex)
    for target in step.found:
        hand.read(target, _finest_graduation(_scale_of(target, ink, hand), ink), first, base / np.abs(base))


def follow_beside(step: ReadBeside, ink: Ink, hand: Hand) -> None:
    """Read the scales that stand beside a result's own, and store their values in the simulated reader `hand`."""
    if isinstance(hand, PerfectHand):  # each such scale is compared with its host, tick by tick
        return
    (host,) = step.known
    for target in step.found:
        runs = ink.runs(target.variable, "tick")
        if step.on_ladder:
            start = hand.set_on(replace(host, copy=OTHER_SCALE), ink.runs(host.variable, "ladder")[:1])
        else:
            start = hand.marks.get(host) or hand.stop_all(host.variable, "unknown")
        # Beside a slanted stem, a detached scale is reached level; any other, straight across.
        is_detached = bool(runs) and _distance_to_scale(runs, start) > _SAME_STEM
        is_slanted = np.abs(start.along.real * start.along.imag) > _SLANT
        hand.read(target, runs, start, np.where(is_detached & is_slanted, 1, 1j * start.along))


def _distance_to_scale(runs: Sequence[DrawnScale], places: Place) -> float:
    """Return the median mm from the line of a scale to places that lie on it or beside it; 0 if there are none."""
    points = places.point[np.isfinite(places.point)][:_DISTANCE_CASES]
    feet = np.concatenate([run.feet for run in runs])
    ways = np.concatenate([run.directions for run in runs])
    nearest = np.abs(points[:, None] - feet).argmin(axis=1)
    return float(np.median(np.abs(signed_distance(feet[nearest], 1j * ways[nearest], points)))) if len(points) else 0


def _scale_of(target: Target, ink: Ink, hand: Hand) -> list[DrawnScale]:
    """Return the unbroken pieces of the scale that an instruction names, each with its ticks.

    The list is empty if the sheet lacks it, or if the variable has several scales and the instruction does not say
    which.
    """
    copies = ink.copies(target.variable)
    for frame in ink.frames:  # the axes of a grid that leans on the nomogram are no scales for the ruler
        copies = [runs for runs in copies if not _is_axis(runs[0], frame)]
    if len(copies) > 1 and not target.copy:
        hand.stop_all(target.variable, "several scales")
        return []
    number = max(target.copy, 1)
    return copies[number - 1] if len(copies) >= number else []


def _is_axis(scale: DrawnScale, frame: Box) -> bool:
    """Return whether the scale runs along a grid's frame, and is not the stem at its right side."""
    middle = scale.feet.mean()
    return bool(middle.real < frame.right - _SAME_STEM and middle.imag < frame.top + _SAME_STEM)


def _finest_graduation(runs: Sequence[DrawnScale], ink: Ink) -> Sequence[DrawnScale]:
    """Return the ticks on which to read a scale: `runs`, unless the other side of their stem has finer ones.

    It has where `runs` show only a few listed values, such as standard sizes.
    """
    fine = ink.runs(runs[0].variable, "fine") if runs else []
    apart = np.abs(place_on(fine, runs[0].values).point - runs[0].feet) if fine else np.empty(0)
    return fine if (apart < _SAME_STEM).any() else runs


def _known_point(target: Target, ink: Ink, hand: Hand) -> Place:
    """Return for each case the point in mm where the pencil lands to fix one end of the ruler.

    It aims at a known value on its scale, or at the point that an earlier move found on a pivot or in a net.
    """
    if target.is_numbered:
        return hand.set_on(target, _scale_of(target, ink, hand))
    if target not in hand.marks:
        return hand.stop_all(target.variable, "unknown")
    mark = hand.marks[target]
    if target.variable == NET_POINT:
        return hand.slip(Place.at(mark.point, 1j, mark.doubt), times=2)
    # A mark that was found on a grid is taken level to the pivot line.
    level = Place.at(mark.point + 1, 1j, mark.doubt)
    return hand.slip(replace(_pivot_crossing(target, ink, hand, mark, level), doubt=mark.doubt), times=2)


def _pivot_crossing(target: Target, ink: Ink, hand: Hand, first: Place, second: Place) -> Place:
    """Return for each case the point in mm where the ruler through `first` and `second` crosses the pivot `target`.

    It is NaN if the ruler passes beyond the pivot's ends.
    """
    number = int(target.variable.removeprefix(PIVOT))
    if number > len(ink.pivots):
        return hand.stop_all(target.variable)
    start, end = ink.pivots[number - 1]
    length = abs(end - start)
    along = (end - start) / length
    before, after = (signed_distance(start, along, place.point) for place in (first, second))
    share = before / (before - after)
    point = first.point + share * (second.point - first.point)
    height = ((point - start) * np.conj(along)).real
    point = np.where((height > -_PAST_PIVOT) & (height < length + _PAST_PIVOT), point, np.nan)
    hand.note_obstacle(target.variable, "no tick", point)
    steepness = np.abs(second.point - first.point) / np.abs(before - after)
    return Place.at(point, along, (np.abs(1 - share) * first.doubt + np.abs(share) * second.doubt) * steepness)


def _shortest_base(ink: Ink) -> float:
    """Return the least mm between two points by which a ruler can be set on this chart."""
    feet = np.concatenate([scale.feet for scale in ink.scales])
    return _SHORTEST_BASE * float(min(np.ptp(feet.real), np.ptp(feet.imag)))


def _ruler_miss(places: Sequence[Place], shortest_base: float) -> Array:
    """Return for each case the most mm by which one of three points lies off the line through the other two.

    The points' own uncertainty is subtracted. Two points closer than `shortest_base` mm are not used as the line.
    """
    a, b, c = (place.point for place in places)
    opposite_sides = np.abs([c - b, a - c, b - a])
    twice_area = np.abs(((b - a).conj() * (c - a)).imag)
    allowance = (opposite_sides * [place.doubt for place in places]).sum(axis=0)
    base = np.where(opposite_sides > shortest_base, opposite_sides, np.inf).min(axis=0)
    return np.asarray((twice_area - allowance) / base)
