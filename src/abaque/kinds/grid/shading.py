"""Drawing a panel's regions: their tints, borders and names."""

from collections.abc import Sequence

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from abaque.kinds.grid.labeller import CLEARANCE
from abaque.layout.context import LayoutContext
from abaque.layout.paper.scene import Box, Path, Shape, turned
from abaque.layout.paper.shading import rings, stipple
from abaque.layout.scales.label_canvas import LabelCanvas
from abaque.layout.text.block import Block
from abaque.layout.text.lettering import set_line

_STIPPLE = 1.35  # mm between dots
_PADDING = 2 * CLEARANCE[0], 2 * CLEARANCE[1]


def border(canvas: LabelCanvas, region: BaseGeometry, frame: Box, role: str = "limit") -> None:
    """Where it does not run along the frame."""
    if not region.is_empty:
        edge = shapely.line_merge(region.boundary & shapely.Polygon(frame.grown(-0.1).ring))
        if pieces := tuple(shapely.get_coordinates(part) for part in shapely.get_parts(edge) if part.length > 1):
            canvas.breakable.insert(0, Path(pieces, role))


def shade(canvas: LabelCanvas, context: LayoutContext, region: BaseGeometry, frame: Box, id: str) -> None:
    """Once the labels are placed: dots keep clear of them."""
    if region.is_empty:
        return
    border(canvas, region, frame)
    if context.style.shading == "tint":
        canvas.under.append(Shape(rings(region), "shade", id))
    else:
        left, bottom, right, top = region.bounds
        pitch = _STIPPLE * context.page.zoom
        x, y = np.meshgrid(np.arange(left, right, pitch), np.arange(bottom + pitch / 2, top, pitch * 0.866))
        x[::2] += pitch / 2
        dots = np.stack([x, y], axis=-1)[shapely.contains_xy(region, x, y)]
        canvas.under.append(stipple(canvas.clear_of_labels(dots), id))


def name_invalid(canvas: LabelCanvas, context: LayoutContext, region: BaseGeometry) -> None:
    """Says in the region itself what the shading means, since a bare figure has no key."""
    if not region.is_empty:
        block = set_line(context.formatter.word("outside"), context.page.label_size, "note")
        name_region(canvas, region, [block], turning=False)


def name_region(
    canvas: LabelCanvas,
    region: BaseGeometry,
    blocks: Sequence[Block],
    turning: bool,
    spared: BaseGeometry | None = None,
) -> bool:
    """With the first block that fits, far from the borders: level, or if need be along the nearest border."""
    left, bottom, right, top = region.bounds
    count = 49 if turning else 25
    points = np.stack(np.meshgrid(np.linspace(left, right, count), np.linspace(bottom, top, count)), axis=-1)
    points = points[shapely.contains_xy(region, points[..., 0], points[..., 1])]
    ways = shapely.get_coordinates(shapely.shortest_line(shapely.points(points), region.boundary))[1::2] - points
    depth = np.hypot(*ways.T)
    if turning:  # in a strip all places are as deep, so take the middle
        depth = np.minimum(depth, 0.9 * depth.max(initial=0)) - 0.02 * np.hypot(*(points - region.centroid.coords[0]).T)
    order = np.argsort(-depth.round(3), kind="stable")
    along = (np.degrees(np.arctan2(ways[:, 0], -ways[:, 1])).round() + 89.5) % 180 - 89.5
    for block in blocks:
        for angles in (np.zeros(len(points)), along)[: 1 + turning]:
            outline = block.corners(up=block.middle if turning else 0.5, pad=_PADDING)
            corners = np.array([turned(outline, angles[k]) + points[k] for k in order]).reshape(-1, 4, 2)
            outlines = np.asarray(shapely.polygons(corners))
            fits = np.flatnonzero(shapely.contains(region, outlines) & canvas.are_free(corners))
            if len(fits):
                fits = fits[: 1 + len(fits) // 3]
                best = fits[np.argmin(shapely.intersects(outlines[fits], spared))]
                canvas.write(
                    block.at(points[order[best]], up=block.middle if turning else 0.5, angle=angles[order[best]]),
                    corners[best],
                )
                return True
    return False
