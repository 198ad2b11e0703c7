"""Following the guides of a strip, or the lines of a ladder from one stem to the next."""

from dataclasses import dataclass, replace

import numpy as np

from abaque.formula.expression import Array
from abaque.reader.directions import FollowGuides, Target
from abaque.reader.grid import ACROSS, UP, axis_scale, gridline
from abaque.reader.hand import EYE_ERROR, CarefulHand, Hand
from abaque.reader.ink import Ink
from abaque.reader.scale import DrawnScale, Place, Points

_PAST_END = 0.8  # mm by which the eye prolongs a guide, as a slip may put the pencil just outside its frame
_MOST_BEYOND = 6.0  # mm outside two guides over which the eye carries their spacing on: a little more than a gap
_SAFETY = 2  # times the difference between a straight and a curved interpolation, as the doubt of the curved one
_UNSEEN_BEND = 0.2  # of the way to the nearer guide; where guides have stopped, three that are left may hide a bend
_LEAST_DOUBT = 0.1  # mm; between guides, no curve through three of them tells a place more nearly
_HAIR = 0.01  # mm to either side of a place across, in which a guide may jump


@dataclass(frozen=True)
class _Landing:
    """Where many ways end that were followed between guides. All is in mm but the spread."""

    straight: Array  # the height, in proportion between two guides
    smooth: Array  # the same by parabolas through three; NaN where the guides do not tell it
    bend: Array  # the most by which such a parabola differs from the proportion
    spread: Array  # the factor by which the two guides have moved apart
    start_gap: Array  # between those two, where they start


def follow_guides(step: FollowGuides, ink: Ink, hand: Hand) -> None:
    """Carry the way along the step's guides, and leave in the hand where it ends: a mark, or a result that is read."""
    (found,) = step.found
    guides = ink.guides.get(step.guides)
    if not guides or (step.panel is not None and step.panel >= len(ink.frames)):
        hand.marks[found] = hand.stop_all(step.known[-1].variable)
        return
    start = _start(step.known[0], ink, hand)
    first = min(guide.real.min() for guide in guides)
    last = max(guide.real.max() for guide in guides)
    if step.panel is None and np.nanmedian(start.point.real) > (first + last) / 2:  # a ladder that leads to the left
        first, last = last, first
    guides = [guide if guide[0].real < guide[-1].real else guide[::-1] for guide in guides]
    end = _upright(step, ink, hand) if step.panel is not None else Place.at(np.full(hand.count, last + 0j), ACROSS)
    starts = np.array([_heights(guide, np.array([first]))[0] for guide in guides])
    guides = [guide for guide, height in zip(guides, starts, strict=True) if np.isfinite(height)]
    starts = starts[np.isfinite(starts)]

    def follow(x: Array) -> _Landing:
        return _between(starts, np.array([_heights(guide, x) for guide in guides]), start.point.imag)

    landing = follow(end.point.real)
    if isinstance(hand, CarefulHand):
        # The eye judges the place between two guides where they start, and the hand finds it again where they end.
        gap = np.abs(landing.start_gap * landing.spread)
        misjudged = EYE_ERROR * gap * hand.random.standard_normal(hand.count)
        place = hand.slip(replace(Place.at(end.point.real + 1j * (landing.straight + misjudged), UP), gap=gap))
    else:
        before, after = (follow(end.point.real + side * (end.doubt + _HAIR)).straight for side in (-1, 1))
        between = np.where(landing.bend > 0, _SAFETY * landing.bend + _LEAST_DOUBT, landing.bend)
        doubt = between + np.abs(landing.spread) * start.doubt + np.abs(after - before) / 2
        place = Place.at(end.point.real + 1j * landing.smooth, UP, doubt)
    hand.note_obstacle(step.known[-1].variable, "no line", place.point)
    if found.is_numbered:
        hand.read(found, _upright_scale(found, ink), place, np.full(hand.count, ACROSS))
    else:
        hand.marks[found] = place


def _upright_scale(target: Target, ink: Ink) -> list[DrawnScale]:
    """Return the runs of ticks of a result's main scale; none if it is not drawn."""
    return next(iter(ink.copies(target.variable)), [])


def _start(target: Target, ink: Ink, hand: Hand) -> Place:
    """Return where the way comes to the guides, of which only the height counts: from a mark, or from a value."""
    if target.is_numbered:
        return hand.set_on(target, _upright_scale(target, ink))
    if target not in hand.marks:
        return hand.stop_all(target.variable, "unknown")
    mark = hand.marks[target]
    return hand.slip(Place.at(mark.point, UP, mark.doubt), times=2)


def _upright(step: FollowGuides, ink: Ink, hand: Hand) -> Place:
    """Return a point on the upright at which the way leaves a strip's guides: at an input's value, or over a mark."""
    target = step.known[1]
    runs = axis_scale(ink, target, ink.frames[step.panel or 0], ACROSS) if target.is_numbered else []
    return gridline(target, runs, ACROSS, hand)


def _heights(guide: Points, x: Array) -> Array:
    """Return the guide's height in mm at each x, across any gaps for labels; NaN well beyond its ends."""
    heights = np.interp(x, guide.real, guide.imag)
    for inner, outer in ((1, 0), (-2, -1)):
        step = guide[outer] - guide[inner]
        beyond = (x - guide[outer].real) * np.sign(step.real)
        prolonged = guide[outer].imag + beyond * step.imag / abs(step.real)
        heights = np.where(beyond > 0, np.where(beyond < _PAST_END, prolonged, np.nan), heights)
    return np.asarray(heights)


def _between(starts: Array, ends: Array, wanted: Array) -> _Landing:
    """Return where ways end that start at the `wanted` heights, among guides that start at the rising `starts`.

    `ends` holds the height of each guide at each case's upright (guide, case), or NaN where it has stopped.
    """
    is_there = np.isfinite(ends)
    count = is_there.sum(axis=0)
    rows = np.argsort(~is_there, axis=0, kind="stable")  # for each case, the guides that are there come first
    below = (is_there & (starts[:, None] <= wanted)).sum(axis=0)
    cases = np.arange(len(wanted))

    def guide(rank: Array) -> tuple[Array, Array]:
        row = rows[np.clip(rank, 0, len(starts) - 1), cases]
        return starts[row], ends[row, cases]

    upper = np.clip(below, 1, np.maximum(count - 1, 1))
    (low, low_end), (high, high_end) = guide(upper - 1), guide(upper)
    spread = (high_end - low_end) / (high - low)
    beyond = np.maximum(low - wanted, wanted - high)
    straight = np.where(beyond < _MOST_BEYOND, low_end + spread * (wanted - low), np.nan)

    def bend_towards(rank: Array) -> Array:
        third, third_end = guide(rank)
        off_straight = third_end - (low_end + spread * (third - low))
        bend = off_straight * (wanted - low) * (wanted - high) / ((third - low) * (third - high))
        return np.where((rank >= 0) & (rank < count), bend, np.nan)

    from_below, from_above = bend_towards(upper - 2), bend_towards(upper + 1)
    mean_bend = (np.fmax(from_below, from_above) + np.fmin(from_below, from_above)) / 2
    is_on_guide = np.minimum(np.abs(wanted - low), np.abs(wanted - high)) < _HAIR
    smooth = np.where(is_on_guide, straight, np.where(beyond <= 0, straight + mean_bend, np.nan))
    bend = np.where(is_on_guide, 0, np.fmax(np.abs(from_below), np.abs(from_above)))
    has_stopped = np.searchsorted(starts, high) - np.searchsorted(starts, low) > 1  # some guide between the two
    bend += np.where(has_stopped, _UNSEEN_BEND * np.abs(spread) * np.minimum(wanted - low, high - wanted).clip(0), 0)
    return _Landing(straight, smooth, bend, spread, high - low)
