"""Reading a points chart."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from abaque.formula.expression import Array
from abaque.reader.directions import AddPoints, Target
from abaque.reader.hand import CarefulHand, Hand, PerfectHand
from abaque.reader.ink import POINTS, TOTAL, Ink
from abaque.reader.scale import DrawnScale, Place, nowhere


def points_rulers(ink: Ink, step: AddPoints) -> list[DrawnScale]:
    """Return the scale of points and the scale of totals, in that order, leaving out one that is not drawn."""
    names = {target.variable for target in (*step.known, *step.found)}
    found = [max(ink.runs(name, "tick"), key=lambda run: run.repeat, default=None) for name in (POINTS, TOTAL)]
    return [run for run in found if run and len(run.values) > 1 and (run.repeat or run.variable not in names)]


def follow_points(step: AddPoints, ink: Ink, hand: Hand) -> None:
    """Read each input's points, add them up, and store the results for that total in the simulated reader `hand`."""
    found_rulers = points_rulers(ink, step)
    if len(found_rulers) < 2:
        hand.stop_all(POINTS)
        return
    points, totals = found_rulers
    ink = replace(ink, scales=[run for run in ink.scales if run not in found_rulers])
    total, doubt = np.zeros(hand.count), np.zeros(hand.count)
    for target in step.known:
        place = hand.slip(_place_on_rows(target, step.rows[target.variable], ink, hand))
        x = place.point.real
        if isinstance(hand, CarefulHand):
            x = x + hand.random_slips(np.full(hand.count, np.abs(np.diff(points.feet)).mean()))
        of_row = points.values[0] + (x - points.feet[0].real) / _mm_per_point(points)
        total += of_row.round() if step.whole and isinstance(hand, CarefulHand) else of_row
        doubt += place.doubt / _mm_per_point(points)

    on_total = totals.place(total)
    hand.note_obstacle(TOTAL, "no tick", on_total.point)
    on_total = replace(hand.slip(on_total), doubt=doubt * _mm_per_point(totals))
    for target in step.found:
        hand.read(target, ink.runs(target.variable, "tick"), on_total, np.full(hand.count, 1j))
        if isinstance(hand, PerfectHand):
            # The totals are drawn smaller than the rows, and would make a slip on a row look small.
            name, miss = hand.misses.pop()
            hand.misses.append((name, miss * max(1, _mm_per_point(points) / _mm_per_point(totals))))


def unevenness(ruler: DrawnScale) -> Array:
    """Return the mm by which each tick of a level scale is off where an even graduation would put it."""
    even_places = ruler.feet[0].real + (ruler.values - ruler.values[0]) * _mm_per_point(ruler)
    return np.asarray(np.abs(even_places - ruler.feet.real))


def _mm_per_point(ruler: DrawnScale) -> float:
    """Return the length in mm of one point on the scale of points or of totals."""
    return float((ruler.feet[-1] - ruler.feet[0]).real / (ruler.values[-1] - ruler.values[0]))


def _place_on_rows(target: Target, rows: Sequence[Mapping[str, float]], ink: Ink, hand: Hand) -> Place:
    """Return for each case the point in mm of the input's value on a points chart; NaN if it has no tick.

    An input may have several rows. `rows` holds for each the values of the choices for which it is to be used.
    """
    name, found = target.variable, nowhere(hand.count)
    if name not in ink.steps and not ink.runs(name, "tick", "branch"):
        return hand.stop_all(name)
    values = hand.value_of(name)
    for number, choices in enumerate(rows, 1):
        kind = "tick" if number == 1 else f"branch{number}"
        place = hand.place([run for run in ink.runs(name, kind) if run.kind == kind], values)
        for step in (step for step in ink.steps.get(name, ()) if step.row == kind):
            low, high = step.values.inner
            on_step = Place.at(np.full(hand.count, complex(step.x)), 1)
            place = on_step.where((values >= low) & (values <= high), place)
        fits = np.all([np.isclose(hand.value_of(other), value) for other, value in choices.items()], axis=0)
        found = place.where(np.broadcast_to(fits, values.shape), found)
    hand.note_obstacle(name, "no tick", found.point)
    return found
