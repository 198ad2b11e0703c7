"""A plain plot, in the type and graduation of the charts."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import shapely

from abaque.anamorphosis.scales.axis import Axis
from abaque.errors import ChartError
from abaque.formula.expression import Array
from abaque.formula.sampling import finite_runs
from abaque.layout.body import NO_FIT
from abaque.layout.callout import call_out, marker
from abaque.layout.context import LayoutContext
from abaque.layout.paper.scene import Box, Path, Scene, line
from abaque.layout.scales.label_canvas import LabelCanvas
from abaque.layout.scales.track import Track
from abaque.layout.text.block import Block, in_rows, side_by_side, stack_blocks
from abaque.layout.text.lettering import set_line, set_paragraph
from abaque.layout.text.phrase import Phrase, phrase

_TITLE_SCALE = 1.25  # times the size of captions, so that the title stands out from them
_HEAD_SPACING = 1.2  # mm between title, remark and legend, which should read as one block
_HEAD_GAP = 3  # mm under that block, with room for half of the top number of the y axis
_TRIAL_GUTTER = 15  # mm left of the frame, only until the real width of the y axis is known
_X_LABELS_HEIGHT = 6.5  # mm for the ticks and numbers between the frame and the caption under it
_RIGHT_MARGIN = 4  # mm for the half of the last number that overhangs the frame
_CAPTION_GAP = 1.4  # mm that keep the y caption clear of the numbers
_NAME_WIDTH = 0.42  # of the page's width at most, so that the frame keeps over half
_NAME_GAP = 2  # mm between the name of a row and the frame
_NAME_SPACING = 0.5  # mm at least between the names of two rows
_LEAST_FRAME = 20  # mm each way; a smaller frame has no room for a graduation
_CLIP_SLACK = 0.01  # mm, so that a line on the very edge of the frame is not clipped away
_LABEL_INSET = 0.4  # mm that keep the label of a point off the frame
_LINE_SAMPLE = 9  # mm of a line in the legend, enough to show its dashes
_MARKER_SAMPLE = 2  # mm for a marker in the legend
_SAMPLE_HEIGHT = 0.8  # mm above the baseline: about the middle of a small letter
_SAMPLE_GAP = 1.4  # mm between a sample and its name
_SAMPLE_ROOM = 11  # mm of a row that a name leaves for the longest sample and that gap
_ENTRY_GAP = 5  # mm between entries: clearly more than within one


@dataclass(frozen=True)
class Series:
    """A line or a set of points in a plot, in the values of its axes."""

    x: Array
    y: Array
    role: str  # the style's name for its pen
    name: Phrase = ()  # for the legend
    marker: int | None = None  # points of this shape, instead of a line
    labels: Sequence[Phrase] = ()  # one for each point


@dataclass(frozen=True)
class Plot:
    """What a plot shows: its texts, its axes with their captions, and its series."""

    title: str
    x: tuple[Axis, Phrase]
    y: tuple[Axis, Phrase] | Sequence[Phrase]  # or named rows, at y = 0, 1, … from the top
    series: Sequence[Series]
    remark: Phrase = ()


def plot_scene(context: LayoutContext, plot: Plot) -> Scene:
    """Return the plot laid out on the page as texts, lines and shapes in mm; a ChartError if it does not fit."""
    page, graduator = context.page, context.graduator
    area = page.printable
    parts = [
        (phrase(plot.title, face="bold"), _TITLE_SCALE * page.caption_size, "text"),
        (plot.remark, page.label_size, "note"),
    ]
    paragraphs = [set_paragraph(text, size, area.width, role) for text, size, role in parts if text]
    head = stack_blocks([*paragraphs, *_legend(context, plot.series, area.width)], _HEAD_SPACING)
    captions = [
        set_line(axis[1], page.caption_size) if isinstance(axis[0], Axis) else Block() for axis in (plot.x, plot.y)
    ]
    frame = area.inset(_TRIAL_GUTTER, _X_LABELS_HEIGHT + captions[0].height, _RIGHT_MARGIN, head.height + _HEAD_GAP)
    if isinstance(plot.y[0], Axis):
        y_axis, names = plot.y[0], []
        trial_ticks = graduator.ticks(_track(y_axis, frame, 1), sketch=True)
        gutter = graduator.depth(trial_ticks, horizontal=False) + captions[1].height + _CAPTION_GAP
    else:
        names = [
            set_paragraph(name, page.label_size, _NAME_WIDTH * area.width, align=1)
            for name in plot.y
            if not isinstance(name, Axis)
        ]
        y_axis = Axis("", *_row_span(len(names)), np.positive)
        gutter = max(name.width for name in names) + _NAME_GAP
    frame = Box(area.left + gutter, frame.bottom, frame.right, frame.top)
    names_height = sum(name.height + _NAME_SPACING for name in names)
    if frame.width < _LEAST_FRAME or frame.height < max(_LEAST_FRAME, names_height):
        raise ChartError(NO_FIT)

    def on_paper(x: Array, y: Array) -> Array:
        across = plot.x[0].position(x)
        up = 1 - y_axis.position(y) if names else y_axis.position(y)
        return frame.to_paper(np.stack([across, up], axis=-1))

    canvas = LabelCanvas.around(area)
    canvas.draw(line("frame", *frame.ring, frame.ring[1]), *head.at((area.left, area.top), 0, 1).items)
    graduated_axes = [plot.x[0]] if names else [plot.x[0], y_axis]
    for direction, axis in enumerate(graduated_axes):
        track = _track(axis, frame, direction)
        ticks = graduator.ticks(track)
        inwards = np.eye(2)[1 - direction]
        graduator.draw(canvas, track, ticks, -inwards, f"tick-{axis.variable}")
        for foot in track.point([float(tick.value) for tick in ticks if tick.rank == 0]):
            canvas.breakable.append(line("grid-fine", foot, foot + inwards * frame.size))
    canvas.write(captions[0].at((frame.left + frame.width / 2, area.bottom + captions[0].descent), up=0))
    canvas.draw(*captions[1].at((area.left, frame.bottom + frame.height / 2), up=1, angle=90).items)
    for row, name in enumerate(names):
        y = on_paper(np.array(plot.x[0].low), np.array(row))[1]
        canvas.write(name.at((frame.left - _NAME_GAP, y), 1, name.middle))
        canvas.breakable.append(line("grid-fine", (frame.left, y), (frame.right, y)))
    _draw_series(canvas, context, frame, [(series, on_paper(series.x, series.y)) for series in plot.series])
    return Scene(page.width, page.height, canvas.items(context.style), context.style, plot.title)


def _row_span(count: int) -> tuple[float, float]:
    """Return the ends of an axis for named rows at 0, 1, …: a little over half a row beyond the outer ones."""
    return -0.6, count - 0.4


def _track(axis: Axis, frame: Box, direction: int) -> Track:
    """Return a mapping from the axis's values to points in mm on the frame's bottom (`direction` 0) or left (1)."""
    along = np.eye(2)[direction]
    in_unit_square = Track(axis.low, axis.high, lambda values: np.multiply.outer(axis.position(values), along))
    return in_unit_square.in_frame(frame)


def _draw_series(
    canvas: LabelCanvas, context: LayoutContext, frame: Box, drawn: Sequence[tuple[Series, Array]]
) -> None:
    """Draw each series within the frame, then the labels of the points. `drawn` pairs each with its points in mm."""
    for number, (series, points) in enumerate(drawn, 1):
        if series.marker is None:
            runs = finite_runs(points)
            window = shapely.Polygon(frame.grown(_CLIP_SLACK).ring)
            parts = [part for run in runs for part in shapely.get_parts(shapely.LineString(run) & window)]
            pieces = tuple(shapely.get_coordinates(part) for part in parts if part.length)
            canvas.draw(*([Path(pieces, series.role, f"series-{number}")] if pieces else []), solid=True)
        else:
            inside = points[frame.contains(points[:, None])]
            shapes = (marker(point, series.marker, series.role) for point in inside)
            canvas.draw(
                *(replace(s, id=f"point-{number}-{k}") for k, s in enumerate(shapes, 1)), solid=bool(series.labels)
            )
    for series, points in drawn:
        for text, point in zip(series.labels, points, strict=False):
            if text and frame.contains(point[None]):
                call_out(
                    canvas, set_line(text, context.page.label_size), point, frame.grown(-_LABEL_INSET), boxed=False
                )


def _legend(context: LayoutContext, all_series: Sequence[Series], width: float) -> list[Block]:
    """Return the legend's rows, each at most `width` mm wide, with a sample and the name of each named series."""
    entries = []
    for series in all_series:
        if not series.name:
            continue
        if series.marker is None:
            sample = Block((line(series.role, (0, _SAMPLE_HEIGHT), (_LINE_SAMPLE, _SAMPLE_HEIGHT)),), _LINE_SAMPLE)
        else:
            centre = np.array([_MARKER_SAMPLE / 2, _SAMPLE_HEIGHT])
            sample = Block((marker(centre, series.marker, series.role),), _MARKER_SAMPLE)
        name = set_paragraph(series.name, context.page.label_size, width - _SAMPLE_ROOM)
        entries.append(side_by_side([sample, name], _SAMPLE_GAP))
    return in_rows(entries, width, _ENTRY_GAP)
