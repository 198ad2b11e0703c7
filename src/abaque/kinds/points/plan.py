"""A points chart in a given area: titles on the left, the scales, and a column for each reading on the right."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal

import numpy as np

from abaque.anamorphosis.scales.side_scales import SideScale
from abaque.errors import ChartError, join_names
from abaque.formula.expression import Array
from abaque.kinds.alignment.stem_scales import StemScale
from abaque.kinds.points.bars import histogram_bars
from abaque.kinds.points.geometry.points import Points, Stretch
from abaque.kinds.points.lines import PointsLine, label_gap, points_lines
from abaque.kinds.rows import ScaleRow
from abaque.layout.body import NO_FIT, ChartBody
from abaque.layout.callout import NO_ROOM, dot
from abaque.layout.context import LayoutContext, Mark
from abaque.layout.paper.scene import Box, line
from abaque.layout.paper.style import mark_role
from abaque.layout.scales.joined import joined_track, with_unique_ids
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
_MOST_COLUMNS = 4  # of readings; more would take too much of the scales' width
_LEAST_WIDTH = 30  # mm of the points scale
_HEAD, _SUM = "#head", "#sum"  # cells of a column; no variable's name starts so
_COLUMN_GAP = 2.5  # mm before each column, so that its numbers stand apart from the last one's
_LEAST_SPARE = 1  # mm added to the spare room in the score, so that a tight fit is still worth something
_NAMES_OVERHANG = 0.8  # of the overhang, that names may take; the rest keeps them from the titles
_LEAST_WHOLE_SPAN = 20  # points; a shorter scale of points needs ticks at fractions too
_TITLE_ABOVE, _TITLE_BELOW, _TITLE_RISE = 0.7, 0.3, 0.2  # of a title's height: it stands high, as the numbers do
_TOP_SHARE, _TOTAL_SHARE, _BOTTOM_SHARE = 0.15, 1.7, 0.35  # of the usual spare room: the total stands apart
_CLOSE_PARTS = 3  # an alternative gets at most a third of a line's even share of the spare room
_BRACKET_INSET, _BRACKET_OVERSHOOT = 0.2, 0.4  # mm: inside the area for its line's width, and past its titles
_SAME_PLACE = 0.5  # mm from the total, within which a result's branch is the one that is read
_DOT_RADIUS = 0.6  # mm on A4, a few times as thick as a line
_NUMBER_DROP = 0.3  # of a column's number, that hangs below its line, as with the titles


class PointsPlan:
    """A points chart laid out in an area: its lines from top to bottom, with their heights in mm."""

    def __init__(self, points: Points, sides: Sequence[SideScale], context: LayoutContext, area: Box) -> None:
        self.points, self.sides, self.context, self.area = points, sides, context, area
        self.readings: list[Mark] = []  # that get a column
        if len(context.traced_marks) <= _MOST_COLUMNS:
            self.readings = [mark for mark in context.traced_marks if mark.letter or context.has_call_out(mark)]
        widths = [
            max(block.width for block in self._column_cells(mark).values()) + _COLUMN_GAP for mark in self.readings
        ]
        self.column_edges = area.right - sum(widths) + np.cumsum(widths)
        overhang, most = _OVERHANG * context.page.zoom, _TITLES_SHARE * area.width
        titled = self._make_lines(area.left, area.right)
        self.titles = [set_paragraph(points_line.title, context.page.label_size, most) for points_line in titled]
        has_brackets = any(points_line.is_alternative for points_line in titled)
        self.titles_left = area.left + _BRACKET if has_brackets else area.left
        left = self.titles_left + max(block.width for block in self.titles) + overhang
        right = area.right - sum(widths) - overhang
        if right - left < _LEAST_WIDTH:
            raise ChartError(NO_FIT)
        self.lines = self._make_lines(left, right)
        self.heights, self.spare, self.close_gap = self._line_heights()
        self.frames = [Box(left, self.heights[-1], right, self.heights[0])]
        self.score = (right - left) * min(1, (self.spare + _LEAST_SPARE) / _COMFORT) ** 2

    @property
    def total_height(self) -> float:
        """The y in mm of the scale of total points."""
        return self.heights[self.total_index]

    def height_of(self, stretch: Stretch) -> float:
        """Return the y in mm of the row that shows this interval of a variable's values."""
        placed = zip(self.lines, self.heights, strict=True)
        return next(y for points_line, y in placed if any(other is stretch for other in points_line.stretches))

    def _make_lines(self, left: float, right: float) -> list[PointsLine]:
        """Return all lines from the top, between `left` and `right` (mm): points, inputs, total and results.

        It also sets `total_index`.
        """
        context, points, (least, most) = self.context, self.points, self.points.totals
        room = left - _NAMES_OVERHANG * _OVERHANG, right + _NAMES_OVERHANG * _OVERHANG

        def by_points(values: Array) -> Array:
            return left + (right - left) * (values - points.ruler[0]) / (points.ruler[1] - points.ruler[0])

        def by_total(values: Array) -> Array:
            return left + (right - left) * (values - least) / (most - least)

        def ruler(word: str, bounds: tuple[float, float]) -> PointsLine:
            # The ticks of a variable of that name have the plain ids.
            id_prefix = f"again-tick-{word}" if word in context.spec.variables else f"tick-{word}"
            is_whole = points.is_score or bounds[1] - bounds[0] >= _LEAST_WHOLE_SPAN
            stem_scale = StemScale("", id_prefix, LabelScheme(whole=is_whole))
            place = by_points if word == "points" else by_total
            return PointsLine(
                phrase(context.formatter.word(f"{word} scale"), face="bold"),
                ScaleRow(context, stem_scale, bounds, place, room, label_gap=label_gap(room)),
            )

        above = [ruler("points", points.ruler), *points_lines(context, points.inputs, self.sides, by_points, room)]
        self.total_index = len(above)
        bars = histogram_bars("histogram-total", points.data_totals, by_total) if points.data_totals else None
        return [
            *above,
            replace(ruler("total", points.totals), bars=bars),
            *points_lines(context, points.results, self.sides, by_total, room, points.whole_results),
        ]

    def _line_heights(self) -> tuple[list[float], float, float]:
        """Return the height of each line, and the mm that are spare between two lines and between two alternatives.

        It raises a ChartError if they do not fit.
        """
        titled = list(zip(self.lines, self.titles, strict=True))
        ups = np.array([max(points_line.above, _TITLE_ABOVE * title.height) for points_line, title in titled])
        downs = np.array([max(points_line.below, _TITLE_BELOW * title.height) for points_line, title in titled])
        shares = np.ones(len(self.lines))
        shares[[0, self.total_index]] = _TOP_SHARE, _TOTAL_SHARE
        steps = ups + np.append(0, downs[:-1] + _BETWEEN_LINES)
        free = self.area.height - steps.sum() - downs[-1]
        if free < 0:
            raise ChartError(NO_FIT)
        close = np.array([points_line.is_alternative for points_line in self.lines])
        close_gap = min(_MOST_BETWEEN_ALTERNATIVES, free / len(self.lines) / _CLOSE_PARTS)
        spare = (free - close_gap * close.sum()) / (shares[~close].sum() + _BOTTOM_SHARE)
        gaps = np.where(close, close_gap, spare * shares)
        return (self.area.top - np.cumsum(steps + gaps)).tolist(), float(spare), float(close_gap)

    def draw(self) -> ChartBody:
        """Return the drawn points chart with its marks: its lines and texts, its scales, and any warnings."""
        canvas, context = LabelCanvas.around(self.area), self.context
        self._draw_guides(canvas)
        self._draw_titles(canvas)
        runs: dict[str, list[Track]] = {}
        crowded = {other.row.stem_scale.variable for other in self.lines if other.is_alternative}
        for points_line, y in zip(self.lines, self.heights, strict=True):
            is_crowded = points_line.row.stem_scale.variable in crowded
            points_line.draw(canvas, y, self.close_gap if is_crowded else self.spare)
            if not points_line.row.steps:
                # At a threshold, a value's tick is the one on the side to which it belongs.
                row = (
                    replace(points_line.row, bounds=points_line.slope.values.inner)
                    if points_line.slope
                    else points_line.row
                )
                runs.setdefault(row.stem_scale.id_prefix, []).append(row.track(y))
            # The next run may repeat one of these ids.
            canvas.ids -= {id for id in canvas.ids if id.startswith(f"{points_line.row.stem_scale.id_prefix}-")}
        shaded = [points_line.shade(canvas, y) for points_line, y in zip(self.lines, self.heights, strict=True)]
        for mark in context.traced_marks:
            self._draw_mark(canvas, mark)
        if any(context.has_call_out(mark) and mark not in self.readings for mark in context.traced_marks):
            canvas.warnings.append(NO_ROOM)
        if self.points.undeclared:
            canvas.warnings.append(
                f"every value from 0 to 1 is drawn for {join_names(self.points.undeclared)}; for a score with only "
                "those two, give each whole = true or choices = { no = 0, yes = 1 } in a chart file "
                "(-o score.toml writes one)"
            )
        percent: dict[str, float] = {}
        for points_line in (points_line for points_line in self.lines if points_line.slope):
            name = points_line.row.stem_scale.variable
            percent[name] = max(
                percent.get(name, 0), points_line.row.track(0).reading_percent(context.spec.relation.ranges[name])
            )
        return ChartBody(
            items=tuple(with_unique_ids(canvas.items(context.style), runs)),
            scales={id_prefix: joined_track(tracks) for id_prefix, tracks in runs.items()},
            reading_percent=percent,
            warnings=tuple(canvas.warnings),
            shaded=any(shaded),
            frames=tuple(self.frames),
        )

    def _draw_titles(self, canvas: LabelCanvas) -> None:
        """Write each row's title, with a bracket round the titles of rows of which a reader uses only one."""
        groups: list[list[Array]] = []
        for points_line, title, y in zip(self.lines, self.titles, self.heights, strict=True):
            label = title.at((self.titles_left, y + _TITLE_RISE * title.height), 0, title.middle)
            canvas.write(label)
            if not points_line.is_alternative:
                groups.append([])
            groups[-1].append(label.corners[:, 1])
        back, tips = self.area.left + _BRACKET_INSET, self.area.left + _BRACKET / 2
        for heights in (group for group in groups if len(group) > 1):
            top, bottom = np.max(heights) + _BRACKET_OVERSHOOT, np.min(heights) - _BRACKET_OVERSHOOT
            canvas.draw(line("scale", (tips, top), (back, top), (back, bottom), (tips, bottom)))

    def _draw_guides(self, canvas: LabelCanvas) -> None:
        """Draw fine lines from the labelled points down through the inputs, and from the totals through the results."""
        for first, last in ((0, self.total_index - 1), (self.total_index, len(self.lines) - 1)):
            row = self.lines[first].row
            values = np.array([tick.value for tick in row.ticks() if tick.rank == 0], float)
            canvas.breakable += [
                line("grid-fine", (x, self.heights[first]), (x, self.heights[last])) for x in row.x(values)
            ]

    def _mark_spots(self, mark: Mark) -> Iterator[tuple[int, Array]]:
        """Yield (index of the line, point in mm) for each line that the mark's reading meets."""
        seen = set[str]()
        total = np.asarray(sum(self.points.input_points(_to_case(mark)).values()))
        for index, (points_line, y) in enumerate(zip(self.lines, self.heights, strict=True)):
            if index == self.total_index and points_line.row.bounds[0] <= total <= points_line.row.bounds[1]:
                yield index, points_line.row.host_track(y).point(total)
            for stretch in points_line.stretches:
                if stretch.variable in seen or not stretch.holds(mark.values):
                    continue
                if stretch.is_step:
                    point = np.array([points_line.row.steps[points_line.stretches.index(stretch)].foot, y])
                else:
                    point = points_line.row.host_track(y).point(mark.values[stretch.variable])
                if index < self.total_index or abs(point[0] - self.lines[self.total_index].row.x(total)) < _SAME_PLACE:
                    seen.add(stretch.variable)
                    yield index, point

    def _spots_between_rows(self, mark: Mark) -> Iterator[tuple[int, Array]]:
        """Yield (index of the nearest line, point in mm) for each input whose reading lies between two of its rows."""
        variables = self.context.spec.variables
        for name, points in self.points.input_points(_to_case(mark)).items():
            rows = []  # the listed value and the index of each line that would hold but for that value
            for index, points_line in enumerate(self.lines):
                for stretch in (stretch for stretch in points_line.stretches if stretch.variable == name):
                    listed = {other: value for other, value in stretch.given.items() if not variables[other].choices}
                    if len(listed) == 1 and stretch.holds({**mark.values, **listed}):
                        ((other, value),) = listed.items()
                        rows.append((value - mark.values[other], index))
            offsets = [offset for offset, _ in sorted(rows)]
            if rows and offsets[0] < 0 < offsets[-1] and not np.isclose(offsets, 0).any():
                y = np.interp(0, offsets, [self.heights[index] for _, index in sorted(rows)])
                _, nearest = min(rows, key=lambda row: abs(row[0]))
                yield nearest, np.array([self.lines[0].row.x(points), y])

    def _column_cells(self, mark: Mark) -> dict[str, Block]:
        """Return the typeset entries of the column beside the chart that works out one mark, by name.

        They are each input's points, each result's value, the total under "#sum", and the heading under "#head".
        """
        formatter, size = self.context.formatter, self.context.page.label_size
        decimals = 0 if self.points.is_score else 1
        tenths = {
            name: Decimal(f"{round(float(points), decimals) + 0.0:.{decimals}f}")
            for name, points in self.points.input_points(_to_case(mark)).items()
        }
        texts: dict[str, Phrase] = {name: formatter.number(points) for name, points in tenths.items()}
        texts[_SUM] = in_face(formatter.number(sum(tenths.values(), Decimal(0))), "bold")
        texts[_HEAD] = phrase(mark.tag or formatter.word("points scale"), face="bold")
        for name in (stretch.variable for stretch in self.points.results):
            is_whole = name in self.points.whole_results
            value = round(mark.values[name]) if is_whole else mark.values[name]
            amount = formatter.value(name, value, found=not is_whole, with_unit=True)
            texts[name] = in_face(amount, "bold")
        return {name: set_line(text, size, "mark") for name, text in texts.items()}

    def _draw_mark(self, canvas: LabelCanvas, mark: Mark) -> None:
        """Draw a mark's dots, with lines from them to the points or the total, and write its column of
        numbers if any.
        """
        context, spots = self.context, dict([*self._spots_between_rows(mark), *self._mark_spots(mark)])
        for index, point in spots.items():
            canvas.draw(dot(point, _DOT_RADIUS * context.page.zoom))
            if self.lines[index].stretches:
                name = self.lines[index].row.stem_scale.variable
                top = self.heights[0] if index < self.total_index else self.total_height
                role = mark_role(mark.number, "leader") if index < self.total_index else mark.role
                canvas.breakable.append(line(role, point, (point[0], top), id=f"{context.mark_id_prefix(mark)}-{name}"))
        if mark in self.readings:
            places = {
                points_line.row.stem_scale.variable: k
                for k, points_line in enumerate(self.lines)
                if points_line.stretches
            }
            places |= {self.lines[k].row.stem_scale.variable: k for k in spots if self.lines[k].stretches}
            places |= {_HEAD: 0, _SUM: self.total_index}
            right = self.column_edges[self.readings.index(mark)]
            for name, block in self._column_cells(mark).items():
                canvas.write(block.at((right, self.heights[places[name]]), 1, _NUMBER_DROP))


def _to_case(mark: Mark) -> dict[str, Array]:
    """Return the mark's values as a case of arrays."""
    return {name: np.asarray(value) for name, value in mark.values.items()}
