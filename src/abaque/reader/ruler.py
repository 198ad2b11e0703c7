"""Reading with a ruler: nomograms, conversion scales, and scales that stand beside others."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from abaque.formula.expression import Array
from abaque.reader.directions import NET_POINT, OTHER_SCALE, PIVOT, GoLevel, Join, ReadBeside, Target
from abaque.reader.hand import Hand, PerfectHand
from abaque.reader.ink import Ink
from abaque.reader.scale import DrawnScale, Place, place_on, side_of

_PAST_PIVOT = 2  # mm beyond the end of a pivot line, where a mark can still be made
_SAME_STEM = 0.5  # mm between two scales that stand on the two sides of one line
_SHORTEST_BASE = 1 / 12  # of the chart's shorter side; nobody could set a ruler by two points that are closer


def follow_join(step: Join, ink: Ink, hand: Hand) -> None:
    first, second = (_known_point(target, ink, hand) for target in step.known)
    base = second.point - first.point
    direction = base / np.abs(base)
    for target in step.found:
        if not target.is_numbered:
            hand.marks[target] = _on_pivot(target, ink, hand, first, second)
        elif isinstance(hand, PerfectHand):
            third = hand.true_place(target, _scale_of(target, ink, hand), first.point, direction)
            hand.misses.append((target.variable, _ruler_miss((first, second, third), _shortest_base(ink))))
        else:
            hand.read(target, _finest(_scale_of(target, ink, hand), ink), first, direction)


def follow_level(step: GoLevel, ink: Ink, hand: Hand) -> None:
    """Where the known stands on both sides, the ruler is laid through both."""
    (known,) = step.known
    first, *others = [hand.set_on(known, runs) for runs in ink.copies(known.variable) or [[]]]
    base = others[-1].point - first.point if others else np.ones(hand.count, complex)
    for target in step.found:
        hand.read(target, _finest(_scale_of(target, ink, hand), ink), first, base / np.abs(base))


def follow_beside(step: ReadBeside, ink: Ink, hand: Hand) -> None:
    if isinstance(hand, PerfectHand):  # each such scale is compared with its host, tick by tick
        return
    (host,) = step.known
    for target in step.found:
        runs = ink.runs(target.variable, "tick")
        if step.on_ladder:
            start = hand.set_on(replace(host, copy=OTHER_SCALE), ink.runs(host.variable, "ladder")[:1])
        else:
            start = hand.marks.get(host) or hand.missing(host.variable, "unknown")
        # Beside a slanted stem, a detached scale is reached level; any other, straight across.
        is_detached = bool(runs) and _distance(runs, start) > _SAME_STEM
        is_slanted = np.abs(start.along.real * start.along.imag) > 0.01
        hand.read(target, runs, start, np.where(is_detached & is_slanted, 1, 1j * start.along))


def _distance(runs: Sequence[DrawnScale], places: Place) -> float:
    """In mm, from the line of a scale to places that lie along it or beside it."""
    points = places.point[np.isfinite(places.point)][:20]
    feet, ways = (np.concatenate(parts) for parts in zip(*((run.feet, run.ways) for run in runs), strict=True))
    nearest = np.abs(points[:, None] - feet).argmin(axis=1)
    return float(np.median(np.abs(side_of(feet[nearest], 1j * ways[nearest], points)))) if len(points) else 0


def _scale_of(target: Target, ink: Ink, hand: Hand) -> list[DrawnScale]:
    """No runs where the sheet has no such scale, or has several that the directions do not tell apart."""
    copies = ink.copies(target.variable)
    for frame in ink.frames:  # the axes of a grid that leans on the nomogram are no scales for the ruler
        copies = [runs for runs in copies if runs[0].feet.real.mean() > frame.right - _SAME_STEM]
    if len(copies) > 1 and not target.copy:
        hand.missing(target.variable, "several scales")
        return []
    return copies[max(target.copy, 1) - 1] if len(copies) >= max(target.copy, 1) else []


def _finest(runs: Sequence[DrawnScale], ink: Ink) -> Sequence[DrawnScale]:
    """An answer with listed values has a full graduation on the other side of its stem."""
    fine = ink.runs(runs[0].variable, "fine") if runs else []
    apart = np.abs(place_on(fine, runs[0].values).point - runs[0].feet) if fine else np.empty(0)
    return fine if (apart < _SAME_STEM).any() else runs


def _known_point(target: Target, ink: Ink, hand: Hand) -> Place:
    if target.is_numbered:
        return hand.set_on(target, _scale_of(target, ink, hand))
    if target not in hand.marks:
        return hand.missing(target.variable, "unknown")
    mark = hand.marks[target]
    if target.variable == NET_POINT:
        return hand.slipped(Place.at(mark.point, 1j, mark.doubt), times=2)
    # A mark that was found on a grid is taken level to the pivot line.
    level = Place.at(mark.point + 1, 1j, mark.doubt)
    return hand.slipped(replace(_on_pivot(target, ink, hand, mark, level), doubt=mark.doubt), times=2)


def _on_pivot(target: Target, ink: Ink, hand: Hand, first: Place, second: Place) -> Place:
    """Where the ruler through two places crosses a pivot line."""
    number = int(target.variable.removeprefix(PIVOT))
    if number > len(ink.pivots):
        return hand.missing(target.variable)
    start, end = ink.pivots[number - 1]
    length = abs(end - start)
    along = (end - start) / length
    before, after = (side_of(start, along, place.point) for place in (first, second))
    share = before / (before - after)
    point = first.point + share * (second.point - first.point)
    height = ((point - start) * np.conj(along)).real
    point = np.where((height > -_PAST_PIVOT) & (height < length + _PAST_PIVOT), point, np.nan)
    hand.note(target.variable, "no tick", point)
    steepness = np.abs(second.point - first.point) / np.abs(before - after)
    return Place.at(point, along, (np.abs(1 - share) * first.doubt + np.abs(share) * second.doubt) * steepness)


def _shortest_base(ink: Ink) -> float:
    feet = np.concatenate([scale.feet for scale in ink.scales])
    return _SHORTEST_BASE * float(min(np.ptp(feet.real), np.ptp(feet.imag)))


def _ruler_miss(places: Sequence[Place], shortest_base: float) -> Array:
    """How far any of three places lies from the ruler through the other two, beyond their doubts."""
    a, b, c = (place.point for place in places)
    opposite_sides = np.abs([c - b, a - c, b - a])
    twice_area = np.abs(((b - a).conj() * (c - a)).imag)
    allowance = (opposite_sides * [place.doubt for place in places]).sum(axis=0)
    return np.asarray(
        (twice_area - allowance) / np.where(opposite_sides > shortest_base, opposite_sides, np.inf).min(axis=0)
    )
