"""Drawing a panel's regions: their tints, borders and names."""

from collections.abc import Sequence

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from abaque.kinds.grid.labeller import CLEARANCE, STEEPEST_FALL
from abaque.layout.context import LayoutContext
from abaque.layout.paper.scene import Box, Path, Shape, rotate
from abaque.layout.paper.shading import rings, stipple
from abaque.layout.scales.label_canvas import LabelCanvas
from abaque.layout.text.block import Block
from abaque.layout.text.lettering import set_line

_STIPPLE = 1.35  # mm between dots
# Mm round a region's name: twice that of a number, so that it keeps off the border.
_PADDING = 2 * CLEARANCE[0], 2 * CLEARANCE[1]
_ROW_PITCH = 0.866  # of the distance between dots: √3/2, for a hexagonal pattern
_OFF_FRAME, _SHORTEST_BORDER = 0.1, 1  # mm; a border that is nearer is the frame's, and a shorter one a speck
_FINE_PLACES, _COARSE_PLACES = 49, 25  # along each side, at which a name is tried; narrow bands need the finer
_DEEP_ENOUGH, _OFF_CENTRE_COST = 0.9, 0.02  # of the greatest depth; and the depth that a mm from the middle costs
_BEST_PART = 3  # only the deepest third of the places that fit are tried for one that crosses no line


def draw_border(canvas: LabelCanvas, region: BaseGeometry, frame: Box, role: str = "limit") -> None:
    """Draw the region's border with the pen named `role`, except where it runs along the frame."""
    if not region.is_empty:
        edge = shapely.line_merge(region.boundary & shapely.Polygon(frame.grown(-_OFF_FRAME).ring))
        parts = shapely.get_parts(edge)
        pieces = tuple(shapely.get_coordinates(part) for part in parts if part.length > _SHORTEST_BORDER)
        if pieces:
            canvas.breakable.insert(0, Path(pieces, role))


def shade_region(canvas: LabelCanvas, context: LayoutContext, region: BaseGeometry, frame: Box, id: str) -> None:
    """Shade the region with a tint or with dots, and draw its border.

    Call it once the labels are placed, as dots keep clear of them.
    """
    if region.is_empty:
        return
    draw_border(canvas, region, frame)
    if context.style.shading == "tint":
        canvas.under.append(Shape(rings(region), "shade", id))
    else:
        left, bottom, right, top = region.bounds
        pitch = _STIPPLE * context.page.zoom
        x, y = np.meshgrid(np.arange(left, right, pitch), np.arange(bottom + pitch / 2, top, pitch * _ROW_PITCH))
        x[::2] += pitch / 2
        dots = np.stack([x, y], axis=-1)[shapely.contains_xy(region, x, y)]
        canvas.under.append(stipple(canvas.clear_of_labels(dots), id))


def name_invalid(canvas: LabelCanvas, context: LayoutContext, region: BaseGeometry) -> None:
    """Write in the shaded region itself what the shading means, since a bare figure has no key."""
    if not region.is_empty:
        is_gap = context.spec.is_one_table and not context.spec.file.valid
        block = set_line(context.formatter.word("no data" if is_gap else "outside"), context.page.label_size, "note")
        name_region(canvas, region, [block], turning=False)


def name_region(
    canvas: LabelCanvas,
    region: BaseGeometry,
    blocks: Sequence[Block],
    turning: bool,
    spared: BaseGeometry | None = None,
) -> bool:
    """Write the first of the blocks that fits in the region, far from its borders, and return whether one did.

    It stands level or, if `turning` allows, along the nearest border; and off the `spared` lines if it can.
    """
    left, bottom, right, top = region.bounds
    count = _FINE_PLACES if turning else _COARSE_PLACES
    points = np.stack(np.meshgrid(np.linspace(left, right, count), np.linspace(bottom, top, count)), axis=-1)
    points = points[shapely.contains_xy(region, points[..., 0], points[..., 1])]
    ways = shapely.get_coordinates(shapely.shortest_line(shapely.points(points), region.boundary))[1::2] - points
    depth = np.hypot(*ways.T)
    if turning:  # in a strip all places are as deep, so take the middle
        off_centre = np.hypot(*(points - region.centroid.coords[0]).T)
        depth = np.minimum(depth, _DEEP_ENOUGH * depth.max(initial=0)) - _OFF_CENTRE_COST * off_centre
    order = np.argsort(-depth.round(3), kind="stable")
    along = (np.degrees(np.arctan2(ways[:, 0], -ways[:, 1])).round() + STEEPEST_FALL) % 180 - STEEPEST_FALL
    level = np.zeros(len(points))
    orientations = [level, along] if turning else [level]
    for block in blocks:
        for angles in orientations:
            outline = block.corners(up=block.middle if turning else 0.5, pad=_PADDING)
            corners = np.array([rotate(outline, angles[k]) + points[k] for k in order]).reshape(-1, 4, 2)
            outlines = np.asarray(shapely.polygons(corners))
            fits = np.flatnonzero(shapely.contains(region, outlines) & canvas.are_free(corners))
            if len(fits):
                fits = fits[: 1 + len(fits) // _BEST_PART]
                best = fits[np.argmin(shapely.intersects(outlines[fits], spared))]
                canvas.write(
                    block.at(points[order[best]], up=block.middle if turning else 0.5, angle=angles[order[best]]),
                    corners[best],
                )
                return True
    return False
