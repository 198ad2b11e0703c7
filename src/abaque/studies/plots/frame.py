"""A plain plot, in the type and graduation of the charts."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import shapely

from abaque.anamorphosis.scales.axis import Axis
from abaque.errors import ChartError
from abaque.formula.expression import Array
from abaque.formula.sampling import true_runs
from abaque.layout.body import NO_FIT
from abaque.layout.callout import call_out, marker
from abaque.layout.context import LayoutContext
from abaque.layout.paper.scene import Box, Item, Path, Scene, line
from abaque.layout.scales.label_canvas import LabelCanvas
from abaque.layout.scales.track import Track
from abaque.layout.text.block import Block, beside, in_rows, stacked
from abaque.layout.text.lettering import set_line, set_paragraph
from abaque.layout.text.phrase import Phrase, phrase


@dataclass(frozen=True)
class Series:
    x: Array
    y: Array
    role: str
    name: Phrase = ()  # for the legend
    marker: int | None = None  # points of this shape, instead of a line
    labels: Sequence[Phrase] = ()  # one for each point


@dataclass(frozen=True)
class Plot:
    title: str
    x: tuple[Axis, Phrase]
    y: tuple[Axis, Phrase] | Sequence[Phrase]  # or named rows, at y = 0, 1, … from the top
    series: Sequence[Series]
    remark: Phrase = ()


def plot_scene(context: LayoutContext, plot: Plot) -> Scene:
    page, graduator = context.page, context.graduator
    area = page.printable
    parts = [
        (phrase(plot.title, face="bold"), 1.25 * page.caption_size, "text"),
        (plot.remark, page.label_size, "note"),
    ]
    head = stacked(
        [
            *(set_paragraph(t, size, area.width, role) for t, size, role in parts if t),
            *_legend(context, plot.series, area.width),
        ],
        1.2,
    )
    captions = [
        set_line(axis[1], page.caption_size) if isinstance(axis[0], Axis) else Block() for axis in (plot.x, plot.y)
    ]
    frame = area.inset(15, 6.5 + captions[0].height, 4, head.height + 3)
    if isinstance(plot.y[0], Axis):
        y_axis, names = plot.y[0], []
        gutter = (
            graduator.depth(graduator.ticks(_track(y_axis, frame, 1), sketch=True), horizontal=False)
            + captions[1].height
            + 1.4
        )
    else:
        names = [
            set_paragraph(name, page.label_size, 0.42 * area.width, align=1)
            for name in plot.y
            if not isinstance(name, Axis)
        ]
        y_axis, gutter = Axis("", -0.6, len(names) - 0.4, np.positive), max(name.width for name in names) + 2
    frame = Box(area.left + gutter, frame.bottom, frame.right, frame.top)
    if frame.width < 20 or frame.height < max(20, sum(name.height + 0.5 for name in names)):
        raise ChartError(NO_FIT)

    def placed(x: Array, y: Array) -> Array:
        return frame.place(
            np.stack([plot.x[0].position(x), 1 - y_axis.position(y) if names else y_axis.position(y)], axis=-1)
        )

    canvas = LabelCanvas.around(area)
    canvas.draw(line("frame", *frame.ring, frame.ring[1]), *head.at((area.left, area.top), 0, 1).items)
    for direction, axis in enumerate([plot.x[0], y_axis][: 2 - bool(names)]):
        track = _track(axis, frame, direction)
        ticks = graduator.ticks(track)
        graduator.draw(canvas, track, ticks, -np.eye(2)[1 - direction], f"tick-{axis.variable}")
        for foot in track.point([float(tick.value) for tick in ticks if tick.rank == 0]):
            canvas.breakable.append(line("grid-fine", foot, foot + np.eye(2)[1 - direction] * frame.size))
    canvas.write(captions[0].at((frame.left + frame.width / 2, area.bottom + captions[0].descent), up=0))
    canvas.draw(*captions[1].at((area.left, frame.bottom + frame.height / 2), up=1, angle=90).items)
    for row, name in enumerate(names):
        y = placed(np.array(plot.x[0].low), np.array(row))[1]
        canvas.write(name.at((frame.left - 2, y), 1, name.middle))
        canvas.breakable.append(line("grid-fine", (frame.left, y), (frame.right, y)))
    _draw_series(canvas, context, frame, [(series, placed(series.x, series.y)) for series in plot.series])
    return Scene(page.width, page.height, canvas.items(context.style), context.style, plot.title)


def _track(axis: Axis, frame: Box, direction: int) -> Track:
    return Track(axis.low, axis.high, lambda values: np.multiply.outer(axis.position(values), np.eye(2)[direction])).on(
        frame
    )


def _draw_series(
    canvas: LabelCanvas, context: LayoutContext, frame: Box, drawn: Sequence[tuple[Series, Array]]
) -> None:
    for number, (series, points) in enumerate(drawn, 1):
        if series.marker is None:
            runs = [points[run] for run in true_runs(np.isfinite(points.sum(axis=1))) if len(run) > 1]
            parts = [
                p
                for run in runs
                for p in shapely.get_parts(shapely.LineString(run) & shapely.Polygon(frame.grown(0.01).ring))
            ]
            pieces = tuple(shapely.get_coordinates(part) for part in parts if part.length)
            canvas.draw(*([Path(pieces, series.role, f"series-{number}")] if pieces else []), solid=True)
        else:
            inside = points[frame.holds(points[:, None])]
            shapes = (marker(point, series.marker, series.role) for point in inside)
            canvas.draw(
                *(replace(s, id=f"point-{number}-{k}") for k, s in enumerate(shapes, 1)), solid=bool(series.labels)
            )
    for series, points in drawn:
        for text, point in zip(series.labels, points, strict=False):
            if text and frame.holds(point[None]):
                call_out(canvas, set_line(text, context.page.label_size), point, frame.grown(-0.4), boxed=False)


def _legend(context: LayoutContext, all_series: Sequence[Series], width: float) -> list[Block]:
    entries = []
    for series in (series for series in all_series if series.name):
        sample: Item = (
            line(series.role, (0, 0.8), (9, 0.8))
            if series.marker is None
            else marker(np.array([1, 0.8]), series.marker, series.role)
        )
        entry = beside(
            [
                Block((sample,), 9 if series.marker is None else 2),
                set_paragraph(series.name, context.page.label_size, width - 11),
            ],
            1.4,
        )
        entries.append(entry)
    return in_rows(entries, width, 5)
