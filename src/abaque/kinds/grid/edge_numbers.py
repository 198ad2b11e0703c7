"""Drawing the scale on which a family is numbered at an edge."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

import numpy as np
import shapely
from numpy.typing import ArrayLike

from abaque.anamorphosis.inputs import is_sought
from abaque.formula.expression import Array
from abaque.kinds.grid.edge_scales import EdgeScale
from abaque.kinds.grid.labeller import STEEPEST_FALL
from abaque.kinds.grid.regions import clip_lines
from abaque.layout.context import LayoutContext
from abaque.layout.paper.polyline import resample
from abaque.layout.paper.scene import Box
from abaque.layout.paper.style import family_role
from abaque.layout.scales.graduation import Tick
from abaque.layout.scales.label_canvas import LabelCanvas
from abaque.layout.scales.label_scheme import LabelScheme
from abaque.layout.scales.track import Track
from abaque.layout.text.block import Block
from abaque.layout.text.lettering import set_line

_LEAST_SINE = 0.35  # of the angle between line and edge; a flatter tick would lie on its neighbours
_BEFORE_CAPTION = 1.4  # mm
_OFF_SCALE = 0.8  # mm between a line that carries a scale and its own label
_ON_SCALE = 0.2  # mm within which a line counts as running along a scale
_SLANTED_LABEL_GAP = 9  # mm on A4 between numbers whose ticks slant
_CAPTION_PLACES = (0.5, 0.6, 0.4, 0.7, 0.3, 0.8, 0.2)  # shares of the scale's length, the best first
_ALONG_POINTS = 5  # on a line, of which the inner ones must lie on the scale; its ends may just touch it


@dataclass(frozen=True)
class _ProlongingTrack(Track):
    """A track along a curved border. Its ticks prolong the family's lines, which tells whose scale it is."""

    scale: EdgeScale
    frame: Box

    def normal(self, values: ArrayLike, towards: ArrayLike) -> Array:
        """Return the unit direction of each value's tick.

        It runs along the value's line, or square to the border if that line is too flat.
        """
        square = super().normal(values, towards)
        gradient = self.scale.family.gradient(self.scale.locate(np.asarray(values, float)), values) / self.frame.size
        along = gradient[:, ::-1] * (1, -1) / np.hypot(*gradient.T)[:, None]
        sine = np.sum(along * square, axis=1, keepdims=True)
        return np.where(np.abs(sine) > _LEAST_SINE, np.sign(sine) * along, square)


@dataclass(frozen=True)
class EdgeNumbers:
    """An edge scale as it was drawn: what its family's lines need not say again, and where its ticks are."""

    numbered: frozenset[Decimal]
    is_named: bool
    track: Track
    outwards: Array

    def runs_along(self, pieces: Sequence[Array]) -> bool:
        """Return whether the line made of these pieces, in mm, runs along this scale, so that the ticks stand on it."""
        stem = shapely.LineString(self.track.samples[1])
        inner_points = (shapely.points(resample(piece, _ALONG_POINTS)[1:-1]) for piece in pieces)
        return any(shapely.distance(points, stem).max() < _ON_SCALE for points in inner_points)

    def label_paths(self, height: float, neighbours: Sequence[Array]) -> tuple[Array, ...]:
        """Return the polylines, in mm, along which to label a family's line that has this scale's ticks on it.

        They run beside it, on the side without ticks. A label of this `height` there keeps clear of the `neighbours`
        lines.
        """
        values, points = self.track.samples
        path = points - (height / 2 + _OFF_SCALE) * Track.normal(self.track, values, self.outwards)
        return clip_lines([path], shapely.MultiLineString(list(neighbours)).buffer(height / 2 + _OFF_SCALE))


def edge_track(scale: EdgeScale, frame: Box) -> Track:
    """Return the mapping from a family's values to the points, in mm, where their lines meet a border of the grid."""
    track = Track(scale.low, scale.high, scale.locate).in_frame(frame)
    return _ProlongingTrack(track.low, track.high, track.locate, scale, frame) if scale.edge == "domain" else track


def edge_depth(context: LayoutContext, scale: EdgeScale, frame: Box) -> float:
    """Return how far in mm a scale on the frame reaches out, with its numbers and its caption."""
    ticks = _ticks(context, scale, edge_track(scale, frame), sketch=True)
    numbers = context.graduator.depth(ticks, horizontal=scale.edge == "top")
    return numbers + _BEFORE_CAPTION + _captions(context, scale)[0].height


def draw_edge_scale(
    canvas: LabelCanvas, context: LayoutContext, scale: EdgeScale, frame: Box, scales: dict[str, Track]
) -> EdgeNumbers:
    """Draw a scale that numbers a family along a border; return which values it numbered and whether it is captioned.

    Its ticks take the ids `edge-NAME-VALUE`. Its mapping from values to points is returned too, and added to `scales`.
    """
    graduator, track, id_prefix = context.graduator, edge_track(scale, frame), f"edge-{scale.family.variable}"
    scales[id_prefix] = track
    ticks = _ticks(context, scale, track)
    outwards = scale.outwards / frame.size
    if scale.edge == "domain":  # it lies inside the frame, and must not run into the axes' own scales
        values = np.array([tick.value for tick in ticks], float)
        tips = track.point(values) + track.normal(values, outwards) * context.page.tick_lengths[0]
        ticks = [tick for tick, inside in zip(ticks, frame.contains(tips[:, None]), strict=True) if inside]
        canvas.reserve(frame.ring)
    graduator.draw(canvas, track, ticks, outwards, id_prefix, labels=False, solid=True)
    numbered = graduator.label(canvas, track, ticks, outwards, family_role(scale.index))
    is_named = _write_caption(canvas, context, scale, track, ticks, outwards)
    return EdgeNumbers(frozenset(numbered), is_named, track, outwards)


def _ticks(context: LayoutContext, scale: EdgeScale, track: Track, sketch: bool = False) -> list[Tick]:
    """Return the ticks of a scale that numbers a family along a border. A `sketch` has only the labelled ones.

    A variable with listed values gets one for each, unless an answer may fall between them: then it is fully graduated.
    """
    name = scale.family.variable
    scheme = LabelScheme.for_variable(context.formatter, name)
    if is_sought(context.spec, name) and not scheme.choices:
        scheme = replace(scheme, listed=())
    if scale.edge == "domain":
        scheme = replace(scheme, label_gap=_SLANTED_LABEL_GAP)
    return context.graduator.ticks(track, scheme, ends=False, sketch=sketch)


def _captions(context: LayoutContext, scale: EdgeScale) -> list[Block]:
    """Return the captions that the scale may have, the fullest first."""
    texts = (context.formatter.caption(scale.family.variable, named=named) for named in (True, False))
    return [set_line(text, context.page.caption_size, family_role(scale.index)) for text in texts]


def _write_caption(
    canvas: LabelCanvas, context: LayoutContext, scale: EdgeScale, track: Track, ticks: Sequence[Tick], outwards: Array
) -> bool:
    """Write the caption along the scale, beyond its numbers, and return whether there was room."""
    values = track.samples[0]
    places = np.interp(np.array(_CAPTION_PLACES) * track.length, track.distance(values), values)
    normals = Track.normal(track, places, outwards)
    height, width = (context.graduator.depth(ticks, horizontal) for horizontal in (True, False))
    for caption in _captions(context, scale):
        for point, (across, up) in zip(track.point(places), normals, strict=True):
            distance = math.hypot(width * across, height * up) + _BEFORE_CAPTION + caption.height / 2
            angle = (math.degrees(math.atan2(across, -up)) + STEEPEST_FALL) % 180 - STEEPEST_FALL
            if canvas.write_if_free(
                caption.at(point + distance * np.array([across, up]), up=caption.middle, angle=angle)
            ):
                return True
    return False
