"""A chart in strips that is ready for its page."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from abaque.anamorphosis.lines.panel import Panel
from abaque.anamorphosis.ranking.estimate import ErrorStep, PanelStep
from abaque.anamorphosis.ranking.panel_step import panel_step, value_per_share
from abaque.anamorphosis.scales.axis import Axis
from abaque.anamorphosis.tree.carriers import Carrier
from abaque.formula.expression import Array
from abaque.formula.sampling import Cases
from abaque.kinds.directions import with_tied_results
from abaque.kinds.drag_tables import SHARES, follower_tables, to_base64
from abaque.kinds.grid.directions import entry_numbers, named_values_text
from abaque.kinds.interface import Design
from abaque.kinds.strips.geometry import Strip, StripChart
from abaque.kinds.strips.plan import StripsPlan
from abaque.layout.body import ChartBody
from abaque.layout.callout import arrowhead
from abaque.layout.context import LayoutContext
from abaque.layout.paper.scene import Box, Item, Path, line
from abaque.layout.paper.style import Style, family_role
from abaque.layout.text.block import Block
from abaque.layout.text.phrase import Phrase
from abaque.reader.directions import Cross, Direction, FollowGuides, Target
from abaque.spec.chart_spec import ChartSpec

_MINIATURE = (12, 8)  # mm on A4: as high as two or three lines of the key
_MINIATURE_WAY = ((0, 0.35), (0.25, 0.35), (0.65, 0.55), (1, 0.55))  # level, along the guides, and level again
_MINIATURE_GUIDES = (0.05, 0.25, 0.45, 0.65)  # where they start on the reference line
_MINIATURE_ARROW = 1.3  # mm


@dataclass(frozen=True, kw_only=True)
class _GuideStep(PanelStep):
    """The way along the guides of a strip. Its first name is the number that comes to the reference line."""

    per_share: Array  # of that number, along the reference line

    def sensitivities(self, size: Array) -> tuple[Array, Array]:
        """Return each value's gradient per mm, and its change for a slip; the first slips at both ends of its guide."""
        gradients, per_mm = super().sensitivities(size)
        return gradients, np.vstack([np.hypot(per_mm[0], self.per_share / size[1]), per_mm[1:]])


class StripsDesign(Design):
    """The design of a chart in strips."""

    kind = "strips"
    method = "curves"
    exact = True
    only_forwards = True
    drag_hint = "drag strips"
    scripts = ("strips.js",)

    def __init__(self, chart: StripChart) -> None:
        self.chart, self.sides, self.moves = chart, chart.grid.sides, len(chart.grid.panels)

    def plan(self, context: LayoutContext, area: Box) -> StripsPlan:
        """Return the layout of the strips in this area."""
        return StripsPlan(self.chart, context, area)

    def directions(self, spec: ChartSpec) -> Sequence[Direction]:
        """Return the steps of reading: one for each panel, then those for tied results."""
        panels = self.chart.grid.panels
        steps: list[Direction] = []
        for index, (panel, numbers) in enumerate(zip(panels, entry_numbers(panels), strict=True)):
            x, y, *lines = (
                Target(part.variable, number=numbers.get(part.variable, 0))
                for part in (panel.x, panel.y, *panel.families)
            )
            if strip := self.chart.strips.get(index):
                start = Target(panels[strip.source].y.variable)
                steps.append(FollowGuides(known=[start, x], found=[y], guides=strip.id_prefix, panel=index))
            else:
                leaves_upwards = panel.x is self.chart.transfers[index].out.axis
                entering, leaving = (y, x) if leaves_upwards else (x, y)
                steps.append(Cross(known=[entering, *lines], found=[leaving], x=x, y=y, panel=index))
        return with_tied_results(steps, self.sides)

    def remarks(self, context: LayoutContext) -> Sequence[Phrase]:
        """Return a sentence for each variable whose named values the strips do not show."""
        return named_values_text(context)

    def holds_way(self, cases: Cases) -> NDArray[np.bool_]:
        """Return for each case whether its way stays within the frames."""
        shares = np.array([transfer.out.axis.position(transfer.out.level(cases)) for transfer in self.chart.transfers])
        return np.asarray(((shares >= 0) & (shares <= 1)).all(axis=0))

    def miniature(self, context: LayoutContext) -> Block:
        """Return a small picture of the way through one strip."""
        box = Box(0, 0, *np.multiply(_MINIATURE, context.page.zoom))
        way = box.to_paper(np.array(_MINIATURE_WAY))
        left, right = _MINIATURE_WAY[1][0], 0.85
        rise = (right - left) / 2
        guides = (box.to_paper(np.array([(left, start), (right, start + rise)])) for start in _MINIATURE_GUIDES)
        items: list[Item] = [line(family_role(0, major=False), *guide) for guide in guides]
        items += [line("reference", *box.to_paper(np.array([(left, 0), (left, 1)])))]
        items += [line("scale", *box.to_paper(np.array([(left, 0), (right, 0)])))]
        items += [line("example", *way), line("example", (way[2][0], 0), way[2])]
        items += [arrowhead(way[-1], way[-1] - way[-2], _MINIATURE_ARROW)]
        return Block(tuple(items), box.width, box.height)

    def error_steps(self, spec: ChartSpec, cases: Cases) -> list[ErrorStep]:
        """Return the steps of reading these cases, one for each panel, from which its errors are estimated."""
        grid = self.chart.grid
        cases = {**cases, **{name: level(cases) for name, level in grid.pivots.items()}}
        steps: list[ErrorStep] = []
        for index, panel in enumerate(grid.panels):
            strip = self.chart.strips.get(index)
            step = _guide_step(grid.panels[strip.source].y, panel, strip, cases) if strip else panel_step(panel, cases)
            steps.append(replace(step, frame=index))
        return steps

    def drag_tables(self, spec: ChartSpec, figure: ChartBody, style: Style) -> dict[str, Any]:
        """Return the JSON tables by which the page to drag works each panel from its inputs."""
        panels = list(self._panel_tables(figure.frames))
        lines = {item.id: item for item in figure.items if isinstance(item, Path) and item.role == "reference"}
        for index, strip in self.chart.strips.items():
            panels[index]["reference"] = float(lines[strip.reference_id].pieces[0][0, 0])
        return {"panels": panels, "followers": list(follower_tables(self.sides))}

    def _panel_tables(self, frames: Sequence[Box]) -> Iterator[dict[str, Any]]:
        """Yield for each panel its frame, what comes into it, the table of its joint, and the result read on it."""
        transfers = self.chart.transfers
        givers = {id(transfer.out): index for index, transfer in enumerate(transfers)}

        def source(carrier: Carrier) -> dict[str, Any]:
            shares = {"shares": to_base64(carrier.knots.shares)}
            if not carrier.is_entry:
                return shares | {"panel": givers[id(carrier)]}
            (values,) = carrier.settings.values()
            return shares | {"name": carrier.axis.variable, "values": to_base64(values)}

        for index, (panel, frame, transfer) in enumerate(zip(self.chart.grid.panels, frames, transfers, strict=True)):
            leaves_upwards = panel.x is transfer.out.axis
            yield {
                "frame": [frame.left, frame.bottom, frame.width, frame.height],
                "shape": "strip" if index in self.chart.strips else "upwards" if leaves_upwards else "level",
                "carried": source(transfer.carried),
                "added": source(transfer.added),
                "table": to_base64(transfer.table.ravel()),
                "result": _result_table(panel.x if leaves_upwards else panel.y),
            }


def _guide_step(start: Axis, panel: Panel, strip: Strip, cases: Cases) -> ErrorStep:
    """Return the error step for following a strip's guides, from a place on the axis `start`."""
    axes = start, panel.x, panel.y
    start_shares, across, _ = (axis.position(cases[axis.variable]) for axis in axes)
    per_share = [value_per_share(axis, cases[axis.variable]) for axis in axes]
    by_start, by_across = strip.transfer.slopes(start_shares, across)
    by_start = np.where(by_start == 0, 1e-9, by_start)  # where the guides have run together
    gradients = [
        np.stack([-by_across, np.ones_like(by_across)], axis=-1) * (per_share[0] / by_start)[:, None],
        np.outer(per_share[1], (1, 0)),
        np.outer(per_share[2], (0, 1)),
    ]
    return _GuideStep(names=[axis.variable for axis in axes], gradients=np.array(gradients), per_share=per_share[0])


def _result_table(axis: Axis) -> dict[str, Any] | None:
    """Return the table of a numbered axis's values and their places from 0 to 1 along the frame; None for a pivot."""
    if axis.is_pivot:
        return None
    values = Axis.plain(axis.variable, (axis.low, axis.high)).value(SHARES)
    return {"name": axis.variable, "values": to_base64(values), "shares": to_base64(axis.position(values))}
