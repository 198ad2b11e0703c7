"""Whether each band is on the sheet, and covers the values that it names."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import shapely

from abaque.formula.sampling import Cases, Range
from abaque.layout.paper.scene import Shape
from abaque.reader.directions import Cross, CrossOnPanels, Direction
from abaque.reader.formula import ReferenceFormula
from abaque.reader.grid import ACROSS, UP, axis_scale, has_numbered_axes
from abaque.reader.ink import Ink, as_points
from abaque.reader.scale import Points, place_on, signed_distance

_FEWEST_CASES = 0.005  # the share of the cases in a band, from which it must be on the sheet
_OFF_END = 0.3  # mm between the end of a strip and its value on the scale
_OFF_BORDER = 0.8  # mm; the borders of a region are traced on a lattice


def band_faults(
    directions: Sequence[Direction], inks: Mapping[int, Ink], formulas: Mapping[int, ReferenceFormula], usual: Cases
) -> Iterator[str]:
    """Yield a message for each band that is missing from the sheet, or is not drawn at its values.

    `inks` holds what is drawn in each stage, and `formulas` its formula. `usual` are cases that satisfy the formula.
    """
    for box, formula in formulas.items():
        ink = inks[box]
        panels = [step for step in directions if step.box == box and isinstance(step, Cross) and step.x]
        for name, bands in formula.bands.items():
            if not _can_show_bands(ink, name):
                continue
            on_panel = any(name in (target.variable for target in (*step.known, *step.found)) for step in panels)
            for number, (low, high) in enumerate(bands, 1):
                inside = (usual[name] > low) & (usual[name] < high)
                drawn = ink.bands.get((name, number), [])
                tints = [item for item in drawn if isinstance(item, Shape)]  # labels break a mere outline
                if not drawn and inside.mean() > _FEWEST_CASES:
                    yield f"band {number} of {name} is not on the sheet"
                if not tints:
                    continue
                if on_panel or len(panels) == len(directions):
                    outside = (usual[name] < low) | (usual[name] > high)
                    is_right = _covers_band(tints, panels, ink, usual, inside, outside)
                else:
                    is_right = _strips_end_at(tints, ink, name, (low, high))
                if not is_right:
                    yield f"band {number} of {name} does not lie at its values"


def _can_show_bands(ink: Ink, name: str) -> bool:
    """Return whether the variable is drawn in a way that has room for bands.

    There is none on a family in a net, on a scale that doubles back, or on a row of a points chart that gives one point
    for each interval of values. The foot of the sheet lists the bands of those.
    """
    runs = ink.runs(name, "tick", "branch")
    steps = [np.diff(run.feet) for run in runs]
    folds = any(((run_steps[1:] * run_steps[:-1].conj()).real < 0).any() for run_steps in steps)
    return not folds and name not in ink.steps and bool(runs or (name in ink.lines and ink.frames))


def _covers_band(
    tints: Sequence[Shape], panels: Sequence[Cross], ink: Ink, usual: Cases, inside: Points, outside: Points
) -> bool:
    """Return whether the tinted areas cover the points of the cases `inside` the band, and of none `outside`.

    Those two are masks over the `usual` cases. It is True, unchecked, unless the chart is one panel with numbered axes.
    """
    step = panels[0]
    if len(panels) > 1 or isinstance(step, CrossOnPanels) or not (step.x and step.y and has_numbered_axes(step)):
        return True
    across, up = (
        place_on(axis_scale(ink, axis, ink.frames[step.panel], way), usual[axis.variable], exactly=True)
        for axis, way in ((step.x, ACROSS), (step.y, UP))
    )
    is_placed = across.doubt + up.doubt < _OFF_BORDER / 2
    is_placed &= np.isfinite(across.point + up.point)
    region = shapely.build_area(shapely.MultiLineString([piece for tint in tints for piece in tint.pieces]))
    points = shapely.points(np.nan_to_num(across.point.real), np.nan_to_num(up.point.imag))
    is_wrong = is_placed & np.where(shapely.contains(region, points), outside, inside)
    return not (shapely.distance(points[is_wrong], shapely.boundary(region)) > _OFF_BORDER).any()


def _strips_end_at(tints: Sequence[Shape], ink: Ink, name: str, ends: Range) -> bool:
    """Return whether the tinted strips beside the variable's scale end at the two values `ends`, within 0.3 mm.

    An end that is not on the scale is not checked.
    """
    corners = np.concatenate([as_points(piece) for tint in tints for piece in tint.pieces])
    for end in ends:
        misses = []
        for run in ink.runs(name, "tick", "branch") if np.isfinite(end) else ():
            place = run.exact_place(np.array([end]))
            if np.isfinite(place.point[0]) and run.values[0] < end < run.values[-1]:
                across = np.abs(signed_distance(place.point, 1j * place.along, corners))
                level = np.abs((corners - place.point).imag) if np.ptp(run.feet.imag) > 1 else across
                misses.append(np.minimum(across, level).min() - place.doubt[0])
        if min(misses, default=0) > _OFF_END:
            return False
    return True
