"""A points chart in a given area: titles on the left, the scales, and a column for each reading on the right."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal

import numpy as np

from abaque.anamorphosis.scales.side_scales import SideScale
from abaque.errors import ChartError
from abaque.formula.expression import Array
from abaque.kinds.alignment.stem_scales import StemScale
from abaque.kinds.points.geometry.points import FULL, Points, Stretch
from abaque.kinds.points.lines import PointsLine, lines_of
from abaque.kinds.rows import ScaleRow
from abaque.layout.body import NO_FIT, ChartBody
from abaque.layout.callout import NO_ROOM, dot
from abaque.layout.context import LayoutContext, Mark
from abaque.layout.paper.scene import Box, line
from abaque.layout.paper.style import mark_role
from abaque.layout.scales.joined import joined_track, told_apart
from abaque.layout.scales.label_canvas import LabelCanvas
from abaque.layout.scales.label_scheme import LabelScheme
from abaque.layout.scales.track import Track
from abaque.layout.text.block import Block
from abaque.layout.text.lettering import set_line, set_paragraph
from abaque.layout.text.phrase import Phrase, in_face, phrase

_TITLES_SHARE = 0.25  # of the width, at most
_OVERHANG = 6.5  # mm on either side, for the labels at the ends of the scales
_BETWEEN_LINES = 0.9  # mm, at least
_COMFORT = 3.5  # mm more between lines; with less, the other orientation may be better
_MOST_BETWEEN_ALTERNATIVES = 1.5  # mm of spare room; they stand close, as they count once
_BRACKET = 2.2  # mm before the titles, for the bracket that joins alternatives
_MOST_COLUMNS = 4
_LEAST_WIDTH = 30  # mm of the points scale
_HEAD, _SUM = "#head", "#sum"  # cells of a column; no variable's name starts so


class PointsPlan:
    def __init__(self, points: Points, sides: Sequence[SideScale], context: LayoutContext, area: Box) -> None:
        self.points, self.sides, self.context, self.area = points, sides, context, area
        self.readings = (
            []
            if len(context.traced) > _MOST_COLUMNS
            else [m for m in context.traced if m.letter or context.calls_out(m)]
        )
        widths = [max(block.width for block in self._column(mark).values()) + 2.5 for mark in self.readings]
        self.column_edges = area.right - sum(widths) + np.cumsum(widths)
        overhang, most = _OVERHANG * context.page.zoom, _TITLES_SHARE * area.width
        titled = self._lines(area.left, area.right)
        self.titles = [set_paragraph(own.title, context.page.label_size, most) for own in titled]
        self.titles_left = area.left + _BRACKET * any(own.is_alternative for own in titled)
        left = self.titles_left + max(block.width for block in self.titles) + overhang
        right = area.right - sum(widths) - overhang
        if right - left < _LEAST_WIDTH:
            raise ChartError(NO_FIT)
        self.lines = self._lines(left, right)
        self.heights, self.spare = self._heights()
        self.frames = [Box(left, self.heights[-1], right, self.heights[0])]
        self.merit = (right - left) * min(1, (self.spare + 1) / _COMFORT) ** 2

    @property
    def total_height(self) -> float:
        return self.heights[self.total_index]

    def height_of(self, stretch: Stretch) -> float:
        placed = zip(self.lines, self.heights, strict=True)
        return next(y for own, y in placed if any(other is stretch for other in own.stretches))

    def _lines(self, left: float, right: float) -> list[PointsLine]:
        context, points, (least, most) = self.context, self.points, self.points.totals
        room = left - 0.8 * _OVERHANG, right + 0.8 * _OVERHANG

        def by_points(values: Array) -> Array:
            return left + (right - left) * values / FULL

        def by_total(values: Array) -> Array:
            return left + (right - left) * (values - least) / (most - least)

        def ruler(word: str, bounds: tuple[float, float]) -> PointsLine:
            taken = word in context.spec.variables  # its ticks have those ids
            face = StemScale("", f"{'again-' * taken}tick-{word}", LabelScheme(whole=bounds[1] - bounds[0] >= 20))
            place = by_points if word == "points" else by_total
            return PointsLine(
                phrase(context.formatter.word(f"{word} scale"), face="bold"),
                ScaleRow(context, face, bounds, place, room),
            )

        above = [ruler("points", (0, FULL)), *lines_of(context, points.inputs, self.sides, by_points, room)]
        self.total_index = len(above)
        return [*above, ruler("total", points.totals), *lines_of(context, points.results, self.sides, by_total, room)]

    def _heights(self) -> tuple[list[float], float]:
        """Of the lines, and the room that is spare between two. The total stands apart."""
        ups = np.array([max(own.above, 0.7 * title.height) for own, title in zip(self.lines, self.titles, strict=True)])
        downs = np.array(
            [max(own.below, 0.3 * title.height) for own, title in zip(self.lines, self.titles, strict=True)]
        )
        shares = np.ones(len(self.lines))
        shares[[0, self.total_index]] = 0.15, 1.7
        steps = ups + np.append(0, downs[:-1] + _BETWEEN_LINES)
        free = self.area.height - steps.sum() - downs[-1]
        if free < 0:
            raise ChartError(NO_FIT)
        close = np.array([own.is_alternative for own in self.lines])
        close_gap = min(_MOST_BETWEEN_ALTERNATIVES, free / len(self.lines) / 3)
        spare = (free - close_gap * close.sum()) / (shares[~close].sum() + 0.35)
        return (self.area.top - np.cumsum(steps + np.where(close, close_gap, spare * shares))).tolist(), float(spare)

    def draw(self) -> ChartBody:
        canvas, context = LabelCanvas.around(self.area), self.context
        self._draw_guides(canvas)
        self._draw_titles(canvas)
        runs: dict[str, list[Track]] = {}
        for index, (own, y) in enumerate(zip(self.lines, self.heights, strict=True)):
            is_crowded = index + 1 < len(self.lines) and self.lines[index + 1].is_alternative
            own.draw(canvas, y, 0 if is_crowded else self.spare)
            if not own.row.steps:
                # At a threshold, a value's tick is the one on the side to which it belongs.
                row = replace(own.row, bounds=own.slope.values.inner) if own.slope else own.row
                runs.setdefault(row.face.id, []).append(row.track(y))
            canvas.ids -= {
                id for id in canvas.ids if id.startswith(f"{own.row.face.id}-")
            }  # the next run may repeat one
        shaded = [own.shade(canvas, y) for own, y in zip(self.lines, self.heights, strict=True)]
        for mark in context.traced:
            self._draw_mark(canvas, mark)
        if any(context.calls_out(mark) and mark not in self.readings for mark in context.traced):
            canvas.warnings.append(NO_ROOM)
        percent: dict[str, float] = {}
        for own in (own for own in self.lines if own.slope):
            name = own.row.face.variable
            percent[name] = max(
                percent.get(name, 0), own.row.track(0).reading_percent(context.spec.relation.ranges[name])
            )
        return ChartBody(
            items=tuple(told_apart(canvas.items(context.style), runs)),
            scales={stem: joined_track(tracks) for stem, tracks in runs.items()},
            reading_percent=percent,
            warnings=tuple(canvas.warnings),
            shaded=any(shaded),
            frames=tuple(self.frames),
        )

    def _draw_titles(self, canvas: LabelCanvas) -> None:
        """A bracket joins the titles of lines that stand for one another."""
        groups: list[list[Array]] = []
        for own, title, y in zip(self.lines, self.titles, self.heights, strict=True):
            label = title.at((self.titles_left, y + 0.2 * title.height), 0, title.middle)
            canvas.write(label)
            if not own.is_alternative:
                groups.append([])
            groups[-1].append(label.corners[:, 1])
        back, tips = self.area.left + 0.2, self.area.left + _BRACKET / 2
        for heights in (group for group in groups if len(group) > 1):
            top, bottom = np.max(heights) + 0.4, np.min(heights) - 0.4
            canvas.draw(line("scale", (tips, top), (back, top), (back, bottom), (tips, bottom)))

    def _draw_guides(self, canvas: LabelCanvas) -> None:
        """From the labelled points down through the inputs, and from the labelled totals through the results."""
        for first, last in ((0, self.total_index - 1), (self.total_index, len(self.lines) - 1)):
            row = self.lines[first].row
            values = np.array([tick.value for tick in row.ticks() if tick.rank == 0], float)
            canvas.breakable += [
                line("grid-fine", (x, self.heights[first]), (x, self.heights[last])) for x in row.x(values)
            ]

    def _spots(self, mark: Mark) -> Iterator[tuple[int, Array]]:
        """The lines that a reading meets, each with its point."""
        seen = set[str]()
        total = np.asarray(sum(self.points.of(_case(mark)).values()))
        for index, (own, y) in enumerate(zip(self.lines, self.heights, strict=True)):
            if index == self.total_index and own.row.bounds[0] <= total <= own.row.bounds[1]:
                yield index, own.row.host(y).point(total)
            for stretch in own.stretches:
                if stretch.variable in seen or not stretch.holds(mark.values):
                    continue
                if stretch.is_step:
                    point = np.array([own.row.steps[own.stretches.index(stretch)].foot, y])
                else:
                    point = own.row.host(y).point(mark.values[stretch.variable])
                if index < self.total_index or abs(point[0] - self.lines[self.total_index].row.x(total)) < 0.5:
                    seen.add(stretch.variable)
                    yield index, point

    def _column(self, mark: Mark) -> dict[str, Block]:
        """By variable: each input's points, and the results. With them their sum, and the column's head."""
        formatter, size = self.context.formatter, self.context.page.label_size
        tenths = {name: Decimal(f"{abs(float(own)):.1f}") for name, own in self.points.of(_case(mark)).items()}
        texts: dict[str, Phrase] = {name: formatter.number(own) for name, own in tenths.items()}
        texts[_SUM] = in_face(formatter.number(sum(tenths.values(), Decimal(0))), "bold")
        texts[_HEAD] = phrase(mark.tag or formatter.word("points scale"), face="bold")
        for name in (own.variable for own in self.points.results):
            texts[name] = in_face(
                formatter.amount(formatter.digits(name, mark.values[name]), formatter.spec.variables[name].show), "bold"
            )
        return {name: set_line(text, size, "mark") for name, text in texts.items()}

    def _draw_mark(self, canvas: LabelCanvas, mark: Mark) -> None:
        context, spots = self.context, dict(self._spots(mark))
        for index, point in spots.items():
            canvas.draw(dot(point, 0.6 * context.page.zoom))
            if self.lines[index].stretches:
                name = self.lines[index].row.face.variable
                top = self.heights[0] if index < self.total_index else self.total_height
                role = mark_role(mark.number, "leader") if index < self.total_index else mark.role
                canvas.breakable.append(line(role, point, (point[0], top), id=f"{context.stem(mark)}-{name}"))
        if mark in self.readings:
            places = {own.row.face.variable: k for k, own in enumerate(self.lines) if own.stretches}
            places |= {own.row.face.variable: k for k in spots if (own := self.lines[k]).stretches}
            places |= {_HEAD: 0, _SUM: self.total_index}
            for name, block in self._column(mark).items():
                canvas.write(
                    block.at((self.column_edges[self.readings.index(mark)], self.heights[places[name]]), 1, 0.3)
                )


def _case(mark: Mark) -> dict[str, Array]:
    return {name: np.asarray(value) for name, value in mark.values.items()}
