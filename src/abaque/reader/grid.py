"""Reading on a grid or a net, where two lines meet in a point."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely
from numpy.typing import NDArray

from abaque.formula.relation import Relation
from abaque.layout.paper.scene import Box
from abaque.reader.directions import Cross, CrossOnPanels, Target, TurnAtCurve
from abaque.reader.family import DrawnFamily
from abaque.reader.hand import CarefulHand, Hand, PerfectHand
from abaque.reader.ink import Ink, as_points
from abaque.reader.net import net_points
from abaque.reader.scale import DrawnScale, Place, Points, place_on, signed_distance

ACROSS, UP = 1 + 0j, 1j
_ROUNDS = 3  # of going from a point to where the two lines beside it meet
_SETTLED = 1.0  # mm that the last round may still move the point
_NEAR_GUESS = 3.0  # mm; further from the crossings of a net, two lines have met at too glancing an angle
_LEAST_SINE = 0.15  # of the angle between two lines
_OFF_FRAME = 2.0  # mm
_DRAWN_WITHIN = 0.005  # mm between a curve and its chords, which tells where two lines meet at a glancing angle
_AT_STEP = 0.02  # mm
_ANY_LENGTH = 2000  # mm; longer than any sheet


def has_numbered_axes(step: Cross) -> bool:
    """Return whether this move is made on a grid with a variable on each axis: not on a net, nor with a pivot."""
    return all(axis is not None and axis.is_numbered for axis in (step.x, step.y))


def axis_scale(ink: Ink, target: Target, frame: Box, way: complex) -> list[DrawnScale]:
    """Return a list of one scale, the variable's ticks that serve as an axis of this frame; or an empty list.

    `way` is ACROSS or UP. It is the nearest one that runs that way, perhaps on another frame of the same row or column.
    """
    corners = np.array([complex(frame.left, frame.bottom), complex(frame.right, frame.top)]) * np.conj(way)

    def is_along(run: DrawnScale) -> bool:
        feet = run.feet * np.conj(way)
        return bool(np.ptp(feet.imag) < 1 and corners.real.min() - 1 < np.median(feet.real) < corners.real.max() + 1)

    def distance(run: DrawnScale) -> tuple[float, bool]:
        return round(float(np.abs((run.feet[0] * np.conj(way)).imag - corners.imag).min())), run.kind != "tick"

    runs = [run for run in ink.runs(target.drawn_as, "tick", "far", "fine") if is_along(run)]
    return sorted(runs, key=distance)[:1]


def follow_cross(step: Cross, ink: Ink, hand: Hand) -> None:
    """Find where the lines of two known values meet, and store what is read there in the simulated reader `hand`."""
    if isinstance(hand, PerfectHand) and has_numbered_axes(step):  # its lines are measured one by one
        return
    if step.x and step.panel >= len(ink.frames):
        hand.stop_all(step.x.variable)
        return
    frame = ink.frames[step.panel] if step.x else None
    ways = {axis: way for axis, way in ((step.x, ACROSS), (step.y, UP)) if axis}
    axes = {axis: axis_scale(ink, axis, frame, way) if frame else [] for axis, way in ways.items()}

    gridlines = [gridline(target, axes[target], ways[target], hand) for target in step.known if target in axes]
    families = [_known_family(target, ink, frame, hand) for target in step.known if target not in axes]
    if isinstance(step, TurnAtCurve):
        families.append(_curve(step.found[0], ink, hand))
    point = _meeting_point(
        gridlines, [followed for followed in families if followed], _true_points(step, axes, hand), hand
    )
    if frame:
        off_frame = ~frame.grown(_OFF_FRAME).contains(np.c_[point.point.real, point.point.imag][:, None])
        point = replace(point, point=np.where(off_frame, np.nan, point.point))
    blamed = next((target for target in step.known if target not in axes), step.found[0])
    hand.note_obstacle(blamed.variable, "no line", point.point)

    for target in step.found:
        if not target.is_numbered:
            hand.marks[target] = point
        elif target in axes:
            hand.read(target, axes[target], point, np.full(hand.count, 1j * ways[target]))
        elif family := ink.family(target.drawn_as, frame, hand.tolerance):
            hand.read_between(target, family, point)
        else:
            hand.values[target.variable] = _no_lines(target, ink, hand).point.real


def follow_panels(step: CrossOnPanels, ink: Ink, hand: Hand, relation: Relation) -> None:
    """Read a grid that has a panel for each of some values of a third input; store the answers in `hand`.

    A case that falls between two panels is read on both, and the two answers are interpolated.
    """
    if not isinstance(hand, CarefulHand):  # the lines of each panel are measured one by one
        return
    held, panels = hand.value_of(step.held), np.array(step.held_values)
    position = np.interp(held, panels, np.arange(len(panels)), left=np.nan, right=np.nan).round(9)
    hand.note_obstacle(step.held, "no panel", position)
    answers = {target.variable: 0 * position for target in step.found}
    known = [target.variable for target in step.known]
    for number, value in enumerate(panels):
        weights = 1 - np.abs(position - number)
        rows = np.flatnonzero(weights > 0)
        if len(rows):
            cases = relation.solve_one({**{name: hand.value_of(name)[rows] for name in known}, step.held: value})
            cases |= {name: hand.value_of(name)[rows] for name in known}
            on_panel = CarefulHand(cases, known, hand.random)
            follow_cross(replace(step, panel=number), ink, on_panel)
            for obstacle, stopped in on_panel.obstacles.items():
                outcome = np.zeros(hand.count)
                outcome[rows[stopped]] = np.nan
                hand.note_obstacle(obstacle.variable, obstacle.cause, outcome)
            for name, answer in answers.items():
                answer[rows] += weights[rows] * on_panel.values.get(name, np.nan)
    hand.values |= answers


def gridline(target: Target, runs: Sequence[DrawnScale], way: complex, hand: Hand) -> Place:
    """Return for each case the point in mm through which the reader follows a level or upright line over a grid.

    It is a known value on an axis, or a point pencilled in an earlier move. The line is at right angles to `way`.
    """
    if target in hand.marks:
        mark = hand.marks[target]
        return hand.slip(Place.at(mark.point, way, mark.doubt), times=2)
    if not target.is_numbered:
        return hand.stop_all(target.variable, "unknown")
    return replace(hand.set_on(target, runs), along=np.full(hand.count, way))


def _known_family(target: Target, ink: Ink, frame: Box | None, hand: Hand) -> tuple[DrawnFamily, Points] | None:
    """Return a known variable's drawn lines in this frame, and its value in each case.

    If it has no lines there, the simulated reader `hand` records that it is stuck, and None is returned.
    """
    if family := ink.family(target.drawn_as, frame, hand.tolerance):
        return family, hand.value_of(target.variable)
    _no_lines(target, ink, hand)
    return None


def _no_lines(target: Target, ink: Ink, hand: Hand) -> Place:
    """Record that the simulated reader is stuck for want of this variable's lines; return a NaN point for each case."""
    if target.drawn_as not in ink.lines:
        return hand.stop_all(target.variable)
    place = Place.at(np.full(hand.count, np.nan + 0j), UP)
    hand.note_obstacle(target.variable, "no line", place.point)  # it has lines, but on other panels
    return place


def _curve(target: Target, ink: Ink, hand: Hand) -> tuple[DrawnFamily, Points] | None:
    """Return the variable's single curve as a family whose one line has the value 0, and a 0 for each case.

    If the curve is not drawn, the simulated reader `hand` records that it is stuck, and None is returned.
    """
    if target.variable not in ink.curves:
        hand.stop_all(target.variable)
        return None
    pieces = [as_points(piece) for piece in ink.curves[target.variable].pieces]
    return DrawnFamily({0.0: pieces}, hand.tolerance), np.zeros(hand.count)


def _true_points(step: Cross, axes: dict[Target, list[DrawnScale]], hand: Hand) -> Points | None:
    """Return the point on the grid, as complex mm, of each case's true values on the two axes.

    It tells which meeting is meant where two lines meet more than once. It is None unless both axes have numbers.
    """
    if not has_numbered_axes(step) or not all(axes.values()):
        return None
    across, up = (
        place_on(runs, np.clip(hand.cases[axis.variable], *runs[0].values[[0, -1]])) for axis, runs in axes.items()
    )
    return np.asarray(across.point.real + 1j * up.point.imag)


def _meeting_point(
    gridlines: Sequence[Place], families: Sequence[tuple[DrawnFamily, Points]], hint: Points | None, hand: Hand
) -> Place:
    """Return for each case the point in mm where two lines of a grid cross, as the simulated `hand` would find it.

    A line is level or upright, through a point in `gridlines`; or it is that of a value in a family, given in
    `families` with each case's value. The search starts at `hint`, if given. The point is NaN where the search does not
    settle.
    """
    if len(gridlines) + len(families) < 2:
        return Place.at(np.full(hand.count, np.nan + 0j), UP)
    if not families:
        return _intersection(*gridlines)
    start = points = _first_guess(gridlines, families) if hint is None else hint
    for _ in range(_ROUNDS):
        lines = [family.locate(points, values) for family, values in families]
        previous, points = points, _intersection(*gridlines, *lines).point
        if not (np.abs(points - previous) > hand.tolerance + 1e-3).any():
            break
    last_move = np.abs(points - previous)
    found, is_clear = _intersection(*gridlines, *map(hand.slip, lines)), last_move < _SETTLED
    if isinstance(hand, PerfectHand):  # only two drawn lines that plainly cross fix a point exactly
        first, second = (*gridlines, *lines)
        is_clear &= np.all([line.gap == 0 for line in lines], axis=0)
        is_clear &= np.abs(signed_distance(0j, first.along, second.along)) > _LEAST_SINE
        for upright in gridlines:
            is_clear &= ~_is_at_step(upright, families[0][0])
    elif hint is None and not gridlines:  # in a net, where lines run together, the first guess must do
        is_clear &= np.abs(found.point - start) < _NEAR_GUESS
        return found.where(is_clear, hand.slip(Place.at(start, UP)))
    return replace(found, point=np.where(is_clear, found.point, np.nan), doubt=found.doubt + last_move)


def _is_at_step(gridline: Place, family: DrawnFamily) -> NDArray[np.bool_]:
    """Return for each case whether the family's lines jump right on its gridline, so that each meets it twice."""
    way = np.conj(gridline.along[0])
    ends, starts = (points * way for points in family.piece_ends())
    steps = np.unique(ends.real[(np.abs((ends - starts).real) < _AT_STEP) & (np.abs((ends - starts).imag) > _AT_STEP)])
    return np.asarray((np.abs((gridline.point * way).real[:, None] - steps) < _AT_STEP).any(axis=1))


def _intersection(first: Place, second: Place) -> Place:
    """Return for each case the point in mm where two straight lines cross, with how uncertain it is.

    Each line runs through an argument's `point`, at right angles to its `along`.
    """
    direction = 1j * first.along
    sine = signed_distance(0j, 1j * second.along, direction)
    point = first.point - direction * signed_distance(second.point, 1j * second.along, first.point) / sine
    slant = _DRAWN_WITHIN * np.sqrt(1 - np.minimum(sine**2, 1))
    return Place.at(point, UP, (first.doubt + second.doubt + slant) / np.abs(sine))


def _first_guess(gridlines: Sequence[Place], families: Sequence[tuple[DrawnFamily, Points]]) -> Points:
    """Return for each case a point, as complex mm, near where its two lines meet.

    With two families it is interpolated between drawn crossings. With one, it is where the drawn line of the nearest
    value comes closest to the level or upright line in `gridlines`.
    """
    if not gridlines:
        return net_points(*families[0], *families[1])
    (line,), ((family, values),) = gridlines, families
    ends = np.nan_to_num(line.point[:, None] + 1j * line.along[:, None] * np.array([-_ANY_LENGTH, _ANY_LENGTH]))
    links = shapely.shortest_line(
        family.nearest_outlines(np.nan_to_num(values)), shapely.linestrings(ends.real, ends.imag)
    )
    return as_points(shapely.get_coordinates(links)[::2])
