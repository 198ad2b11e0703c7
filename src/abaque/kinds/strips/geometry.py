"""A tree as a first panel and a row of strips, with the panels of its branches in a row below."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from abaque.anamorphosis.lines.joint_family import JointFamily
from abaque.anamorphosis.lines.panel import Grid, Panel
from abaque.anamorphosis.moves.way import Level
from abaque.anamorphosis.scales.axis import PIVOT, Axis
from abaque.anamorphosis.scales.side_scales import side_scales
from abaque.anamorphosis.tree.axes import NO_LINES, filling_carrier, first_pair, plain_carrier, result_axis
from abaque.anamorphosis.tree.carriers import Carrier, Measure, Transfer, joint_carrier, spread_cases
from abaque.anamorphosis.tree.entries import Entry, settings_of
from abaque.anamorphosis.tree.joints import Joint, entries_of
from abaque.anamorphosis.tree.search import FormulaTree
from abaque.errors import ChartError
from abaque.formula.expression import Array
from abaque.formula.numerals import round_outwards
from abaque.formula.sampling import Cases
from abaque.kinds.strips.references import heights, with_best_ends
from abaque.layout.paper.ids import unused_id
from abaque.spec.chart_spec import ChartSpec

_FREE_OVERSHOOT = 0.5  # of the result's axis, by which any case's way may pass each end
_MOST_CASES, _OUTLIER = 0.99, 1.5  # a way that passes it 1.5 times as far as so many do is left off, as near a pole
_MOST_USED = 0.55  # of the height; two or more panels that use no more get a height of their own
_LEAST_FILLED = 0.6  # of that height, which the very first must then use
_MARGIN = 0.015  # of that height, at each end
_NO_OVERSHOOT = 1e-6  # the same, where it is only rounding


@dataclass(frozen=True)
class Strip:
    """The guides of one panel, which lead from its left side to the place of an input or of a branch."""

    transfer: Transfer
    source: int  # the index of the panel from which the way comes
    id_prefix: str  # of its guides, as in guide-m
    has_funnel: bool  # its reference line stands further left, and its guides first close up to the common height

    @property
    def reference_id(self) -> str:
        """The id of its reference line, as in reference-m."""
        return self.id_prefix.replace("guide-", "reference-", 1)


@dataclass(frozen=True)
class StripChart:
    """A chart in strips before it has paper. Its panels are in the order of use, and the strips are in row 0."""

    grid: Grid
    strips: Mapping[int, Strip]  # by the index of their panels
    transfers: Sequence[Transfer]  # of every panel


@dataclass(frozen=True)
class _NamedHeight(Axis):
    """A variable that the way's height stands for between two strips. Its scale takes only a part of the frame."""

    @cached_property
    def ends(self) -> tuple[float, float]:
        """0 and 1, as its warp gives the height in the frame itself."""
        return 0, 1


def strip_chart(spec: ChartSpec, tree: FormulaTree, marked: Sequence[Mapping[str, float]]) -> StripChart | None:
    """Return the tree as strips, or None if two of its branches would need the same place.

    The ways of the `marked` cases stay within the frames.
    """
    way = tree.root.way
    added = [_added_carrier(spec, tree, joint, len(way) + number) for number, joint in enumerate(way[1:], 1)]
    is_fixed = [not carrier.axis.is_pivot and spec.variables[carrier.axis.variable].reverse for carrier in added]
    added = with_best_ends(tree, result_axis(spec, tree.result), added, is_fixed)
    measures = heights(tree, added)
    levels = _levels(tree, measures, tree.cases)
    marked_levels = _levels(tree, measures, {name: np.array([case[name] for case in marked]) for name in tree.cases})
    tall = _tall_axis(result_axis(spec, tree.result), levels, marked_levels)
    stretched_count, stretched = _stretched_start(tall, np.hstack([levels, marked_levels]))
    outs = []
    for number, (joint, measure) in enumerate(zip(way, measures, strict=True), 1):
        axis = stretched if number <= stretched_count else tall
        if joint is not tree.root:
            axis = replace(axis, variable=f"{PIVOT}{number}")
        outs.append(joint_carrier(spread_cases(tree, joint, measure), axis, measure))
    if any(len(out.shares) < 2 for out in outs):
        raise ChartError(NO_LINES)

    builder = _Builder(spec, tree)
    across, lines = (plain_carrier(spec, tree, entry) for entry in first_pair(spec, tree, way[0]))
    transfer = Transfer(across, lines, outs[0])
    builder.add(Panel(across.axis, _shown_axis(tree, way[0], outs[0]), (JointFamily(transfer, True),)), transfer)
    for column, joint in enumerate(way[1:], 1):
        transfer = Transfer(outs[column - 1], added[column - 1], outs[column])
        builder.add_strip(joint, transfer, column, has_funnel=column == stretched_count)
    if len({(panel.row, panel.column) for panel in builder.panels}) < len(builder.panels):
        return None
    grid = Grid(tuple(builder.panels), side_scales(spec), "curves", pivots=builder.pivots)
    return StripChart(grid, builder.strips, builder.transfers)


def _added_carrier(spec: ChartSpec, tree: FormulaTree, joint: Joint, number: int) -> Carrier:
    """Return what runs across a joint's strip: its entry, or its branch as pivot `number`."""
    if isinstance(joint.added, Entry):
        return plain_carrier(spec, tree, joint.added)
    return filling_carrier(spec, tree, joint.added, number, to_ends=True)


def _levels(tree: FormulaTree, measures: Sequence[Measure], cases: Cases) -> Array:
    """Return the result that the way's height stands for, with a row for each joint and a column for each case."""
    pairs = zip(tree.root.way, measures, strict=True)
    return np.array([measure(settings_of(joint.entries, cases)) for joint, measure in pairs])


def _tall_axis(axis: Axis, levels: Array, marked_levels: Array) -> Axis:
    """Return the result's axis, made longer where the way of a usual or a marked case passes its ends."""
    beyond, marked_beyond = (np.abs(axis.position(values) - 0.5) - 0.5 for values in (levels, marked_levels))
    usual = np.quantile(np.nan_to_num(beyond).max(axis=0), _MOST_CASES)
    is_needed = (beyond > _NO_OVERSHOOT) & (beyond < max(_FREE_OVERSHOOT, _OUTLIER * usual))
    needed = np.r_[levels[is_needed], marked_levels[marked_beyond > _NO_OVERSHOOT]]
    low, high = round_outwards(needed.min(initial=axis.low), needed.max(initial=axis.high))
    passes_low, passes_high = (needed < axis.low).any(), (needed > axis.high).any()
    return replace(axis, low=low if passes_low else axis.low, high=high if passes_high else axis.high)


def _stretched_start(tall: Axis, levels: Array) -> tuple[int, Axis]:
    """Return how many of the first panels use so little of the `tall` axis that they get their own, and that axis.

    The count is the one that wins the most room. It is never 1, as a funnel would take the room that one panel wins.
    """
    shares = np.clip(tall.position(levels), 0, 1)
    lows, highs = np.minimum.accumulate(np.nanmin(shares, axis=1)), np.maximum.accumulate(np.nanmax(shares, axis=1))
    used = highs - lows
    most = min(_MOST_USED, used[0] / _LEAST_FILLED)
    counts = [count for count in range(2, len(levels)) if _NO_OVERSHOOT < used[count - 1] <= most]
    if not counts:
        return 0, tall
    count = max(counts, key=lambda count: count * (1 - used[count - 1]))
    margin = _MARGIN * used[count - 1]
    low, high = np.sort(tall.value([lows[count - 1] - margin, highs[count - 1] + margin]))
    return count, replace(tall, low=float(low), high=float(high))


def _shown_axis(tree: FormulaTree, joint: Joint, out: Carrier) -> Axis:
    """Return the upright axis of a joint's panel: that of the variable which the user named there, or else its own."""
    name = tree.name_at(joint)
    if name in (None, tree.result):
        return out.axis
    values = tree.named_value(str(name), out.settings)
    rows = np.flatnonzero(np.isfinite(values) & (np.abs(out.shares - 0.5) <= 0.5 + _NO_OVERSHOOT))
    rows = rows[np.argsort(values[rows], kind="stable")]
    if len(rows) < 2:
        raise ChartError(NO_LINES)
    plain = Axis.plain(str(name), (values[rows[0]], values[rows[-1]]))
    places, shares = plain.position(values[rows]), out.shares[rows]

    def height(wanted: Array) -> Array:
        return np.asarray(np.interp(plain.position(wanted), places, shares))

    return _NamedHeight(plain.variable, plain.low, plain.high, height)


@dataclass
class _Builder:
    """Collects the panels of a chart in strips, in the order of use."""

    spec: ChartSpec
    tree: FormulaTree
    panels: list[Panel] = field(default_factory=list)
    transfers: list[Transfer] = field(default_factory=list)
    strips: dict[int, Strip] = field(default_factory=dict)
    pivots: dict[str, Level] = field(default_factory=dict)

    def add(self, panel: Panel, transfer: Transfer) -> None:
        """Add a panel, and note how to find the place of a case on the axis by which the way leaves it."""
        self.panels.append(panel)
        self.transfers.append(transfer)
        if transfer.out.axis.is_pivot:
            self.pivots[transfer.out.axis.variable] = transfer.out.level

    def add_strip(self, joint: Joint, transfer: Transfer, column: int, has_funnel: bool) -> None:
        """Add the strip of a joint in this column, after the panels of its branch if it has one."""
        source = len(self.panels) - 1
        if isinstance(joint.added, Joint):
            self._add_branch(joint.added, transfer.added, column)
        name = "-".join(entry.variable for entry in entries_of(joint.added))
        id_prefix = unused_id(f"guide-{name}", {strip.id_prefix for strip in self.strips.values()})
        self.strips[len(self.panels)] = Strip(transfer, source, id_prefix, has_funnel)
        self.add(Panel(transfer.added.axis, _shown_axis(self.tree, joint, transfer.out), (), 0, column), transfer)

    def _add_branch(self, branch: Joint, out: Carrier, column: int) -> None:
        """Add the one or two turning panels of a branch, the last of which stands under the strip in this column."""
        first = branch.way[0]
        carried, lines = (
            plain_carrier(self.spec, self.tree, entry) for entry in first_pair(self.spec, self.tree, first)
        )
        if first is not branch:
            between = filling_carrier(self.spec, self.tree, first, len(self.tree.root.entries) * 2 + column)
            transfer = Transfer(carried, lines, between)
            self.add(Panel(carried.axis, between.axis, (JointFamily(transfer, True),), 1, column - 1), transfer)
            carried, lines = between, plain_carrier(self.spec, self.tree, entries_of(branch.added)[0])
        transfer = Transfer(carried, lines, out)
        self.add(Panel(out.axis, carried.axis, (JointFamily(transfer, False),), 1, column), transfer)
