"""The part of a grid where the formula is not valid."""

import numpy as np
import shapely
from contourpy import FillType, contour_generator
from shapely.geometry.base import BaseGeometry

from abaque.anamorphosis.axis import Axis
from abaque.anamorphosis.family import StraightFamily
from abaque.anamorphosis.panel import Panel
from abaque.formula.expression import Array
from abaque.kinds.grid.labeller import CLEARANCE
from abaque.layout.paper.scene import Box, Path, Shape
from abaque.layout.paper.shading import stipple
from abaque.layout.scales.label_room import Plate
from abaque.layout.setting import Setting
from abaque.layout.text.lettering import set_line

_LATTICE = np.linspace(0, 1, 81)
_STIPPLE = 1.35  # mm between dots


def invalid_region(setting: Setting, panel: Panel, frame: Box) -> BaseGeometry:
    relation = setting.spec.relation
    known = _known(panel)
    known = {name: known[name] for name in relation.independent(known)}
    links = [link for limit in setting.spec.limits for link in limit.working.links()]
    links = [link for link in links if link.names <= relation.determined(known)]
    if not links or not known:
        return shapely.Polygon()
    values = known if all(link.names <= known.keys() for link in links) else relation.solve_one(known)
    parts = []
    for link in links:
        margin = np.ma.masked_invalid(np.broadcast_to(link.margin(values), (len(_LATTICE),) * 2))
        outlines, offsets = contour_generator(_LATTICE, _LATTICE, margin, fill_type=FillType.OuterOffset).filled(-2, 0)[
            :2
        ]
        for points, starts in zip(outlines, offsets, strict=True):
            outer, *holes = np.split(frame.place(np.asarray(points, float)), np.asarray(starts, int)[1:-1])
            parts.append(shapely.Polygon(outer, holes).buffer(0))
    region = shapely.union_all(parts).simplify(0.01)
    return region if region.area > 0.5 else shapely.Polygon()


def _known(panel: Panel) -> dict[str, Array]:
    """The variables that a point of the panel tells by itself, over the lattice."""
    x, y = np.meshgrid(_LATTICE, _LATTICE)
    axes = [(panel.x, x), (panel.y, y)]
    known = {
        axis.variable: axis.value(shares)
        for axis, shares in axes
        if not axis.pivot and axis.variable not in panel.curves
    }
    for family in panel.families if len(known) < 2 else ():
        if isinstance(family, StraightFamily):
            across = Axis(family.variable, family.low, family.high, family.level)
            shares = (family.normal[0] * x + family.normal[1] * y - across.ends[0]) / np.diff(across.ends)
            known[family.variable] = np.where((shares >= 0) & (shares <= 1), across.value(shares), np.nan)
    return known | {name: np.full(x.shape, value) for name, value in panel.held.items()}


def shade(plate: Plate, setting: Setting, region: BaseGeometry, frame: Box, id: str) -> None:
    """Once the labels are placed: dots keep clear of them."""
    if region.is_empty:
        return
    edge = shapely.line_merge(region.boundary & shapely.Polygon(frame.grown(-0.1).ring))
    if pieces := tuple(shapely.get_coordinates(part) for part in shapely.get_parts(edge) if part.length > 1):
        plate.breakable.insert(0, Path(pieces, "limit"))
    if setting.style.shading == "tint":
        plate.under.append(Shape(_rings(region), "shade", id))
    else:
        left, bottom, right, top = region.bounds
        pitch = _STIPPLE * setting.page.zoom
        x, y = np.meshgrid(np.arange(left, right, pitch), np.arange(bottom + pitch / 2, top, pitch * 0.866))
        x[::2] += pitch / 2
        dots = np.stack([x, y], axis=-1)[shapely.contains_xy(region, x, y)]
        dots = dots[
            plate.are_free(np.repeat(dots[:, None], 4, axis=1) + 0.01 * np.array([(0, 0), (1, 0), (1, 1), (0, 1)]))
        ]
        plate.under.append(stipple(dots, id))


def name_region(plate: Plate, setting: Setting, region: BaseGeometry) -> None:
    """Says in the region itself what the shading means, since a bare figure has no key."""
    if region.is_empty:
        return
    block = set_line(setting.voice.word("outside"), setting.page.label_size, "note")
    left, bottom, right, top = region.bounds
    points = np.stack(np.meshgrid(np.linspace(left, right, 25), np.linspace(bottom, top, 25)), axis=-1).reshape(-1, 2)
    # Far from the valid part, and from the frame.
    depth = shapely.distance(shapely.points(points), region.boundary).round(3)
    points = points[np.argsort(-depth, kind="stable")]
    corners = block.corners(pad=(2 * CLEARANCE[0], 2 * CLEARANCE[1])) + points[:, None]
    fits = np.flatnonzero(shapely.contains(region, shapely.polygons(corners)) & plate.are_free(corners))
    if len(fits):
        plate.write(block.at(points[fits[0]]), corners[fits[0]])


def _rings(region: BaseGeometry) -> tuple[Array, ...]:
    return tuple(
        shapely.get_coordinates(ring) for ring in shapely.get_rings(shapely.get_parts(shapely.orient_polygons(region)))
    )
