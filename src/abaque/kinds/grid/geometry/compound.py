"""Grids for more than two inputs: panels read one after another, or one panel for each value of a variable."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from abaque.anamorphosis.lines.family import CurvedFamily, StraightFamily
from abaque.anamorphosis.lines.panel import MOST_PANELS, Grid, Panel
from abaque.anamorphosis.moves.way import Member, Move, Way
from abaque.anamorphosis.scales.axis import Axis
from abaque.anamorphosis.scales.side_scales import side_scales
from abaque.formula.expression import Number, substitute
from abaque.kinds.grid.geometry.plain import axis_names, equation_for
from abaque.spec.chart_spec import ChartSpec
from abaque.spec.discrete import example_values

# The reading turns at each panel: right, down, left, down, right.
TURNING_PATH = [(0, 0), (0, 1), (1, 1), (1, 0), (2, 0), (2, 1), (3, 1), (3, 0)]
_USUAL_PANELS = 6  # for a variable without listed values: two rows of three, which still read well on A4
_MOST_IN_TWO_COLUMNS = 4  # panels; more stand three abreast, so that they stay about square


def chained_grid(spec: ChartSpec, way: Way) -> Grid | None:
    """Return a grid with one panel for each move of `way`, a formula split into sums that are read in turn.

    It is None unless each move leads on to just one other, or if more than eight panels would be needed.
    """
    reversed_names = {name for name, variable in spec.variables.items() if variable.reverse}
    axes = {member: replace(member.axis, reverse=member.variable in reversed_names) for member in way.members}
    path = _moves_in_single_file(way)
    if path is None or len(path) + bool(way.junction) > len(TURNING_PATH):
        return None
    panels = [way.junction.panel(spec.relation, axes[way.junction.member])] if way.junction else []
    for move, entry, exit in path:
        x, y = (entry, exit) if len(panels) % 2 == 0 else (exit, entry)
        panels.append(Panel(axes[x], axes[y], _families_of_move(move, x, y, axes), *TURNING_PATH[len(panels)]))
    pivots = {member.variable: member.level for member in way.members if member.pivot}
    return Grid(tuple(panels), side_scales(spec), way.method, way.exact, pivots)


def coverage(grid: Grid) -> float:
    """Return the least fraction of its panel that any family of straight lines spans, where 1 is corner to corner."""
    families = [family for panel in grid.panels for family in panel.families if isinstance(family, StraightFamily)]
    shares = (np.ptp(f.level(np.array([f.low, f.high]))) / np.abs(f.normal).sum() for f in families)
    return round(float(min(shares, default=1)), 3)


def panel_set(spec: ChartSpec, names: Sequence[str], marked: Sequence[Mapping[str, float]]) -> Grid:
    """Return a grid for three inputs, with one panel of curves for each of a few values of the third.

    The values that it has in the `marked` cases are among those.
    """
    relation = spec.relation
    x, y = axis_names(spec, names)
    held = relation.independent_names([x, y, *names])[2]
    low, high = relation.ranges[held]
    listed = [value for value in spec.variables[held].listed_values if low <= value <= high]
    stride = 1 + max(0, len(listed) - 1) // MOST_PANELS
    values = listed[::stride] or example_values(spec.variables[held], (low, high), _USUAL_PANELS)
    if not listed:  # beyond the outermost panels, nothing could be interpolated
        values = [low, *values[1:-1], high]
    wanted = {float(f"{mark[held]:.6g}") for mark in marked}
    for value in sorted(wanted - set(values)):
        spare = [other for other in values if other not in wanted]
        nearest = min(spare, key=lambda other: abs(other - value), default=None)
        values = [*(other for other in values if other != nearest), value]
    across, up = (Axis.plain(name, relation.ranges[name]).as_requested(spec.variables[name]) for name in (x, y))
    residuals = {name: equation_for(relation, x, y, held, name).residual for name in names if name not in (x, y, held)}
    columns = 2 if len(values) <= _MOST_IN_TWO_COLUMNS else 3
    panels = []
    for number, value in enumerate(sorted(values)):
        families = tuple(
            CurvedFamily(name, *relation.ranges[name], across, up, substitute(residual, {held: Number(value)}))
            for name, residual in residuals.items()
        )
        panels.append(Panel(across, up, families, *divmod(number, columns), held={held: value}))
    return Grid(tuple(panels), side_scales(spec), "curves")


def _moves_in_single_file(way: Way) -> list[tuple[Move, Member, Member]] | None:
    """Return the moves in reading order, each as (move, scale by which the reading enters, scale by which it leaves).

    It is None unless each move leads on to just one other.
    """
    moves = list(way.moves)

    def links(move: Move) -> list[Member]:
        return [
            member for member in move.members if any(member in other.members for other in moves if other is not move)
        ]

    if way.junction:
        entry = way.junction.member
    else:
        first = next((move for move in moves if len(links(move)) <= 1), moves[0])
        entry = _narrowest_member(first, links(first))
    path = []
    while moves:
        holders = [move for move in moves if entry in move.members]
        if len(holders) != 1:
            return None
        onward = [member for member in links(holders[0]) if member is not entry]
        if len(onward) > 1:
            return None
        exit = onward[0] if onward else _narrowest_member(holders[0], [entry])
        path.append((holders[0], entry, exit))
        moves, entry = [move for move in moves if move is not holders[0]], exit
    return path


def _narrowest_member(move: Move, taken: Sequence[Member]) -> Member:
    """Return the variable or pivot of this move, other than those `taken`, whose term in the sum varies least.

    It is the best for an outer axis, as those that vary more then fill the panel as families.
    """
    across = move.rows[move.members.index(taken[0])] if taken else move.rows[-1]

    def width(index: int) -> float:
        row = move.rows[index]
        determinant = abs(row[0] * across[1] - row[1] * across[0])
        return round(float(np.ptp(move.members[index].span) / max(determinant, 1e-9)), 6)

    return move.members[min((k for k, member in enumerate(move.members) if member not in taken), key=width)]


def _families_of_move(move: Move, x: Member, y: Member, axes: Mapping[Member, Axis]) -> tuple[StraightFamily, ...]:
    """Return a family of straight lines for each variable of the move, except `x` and `y`, which are on the axes."""
    rows = dict(zip(move.members, move.rows, strict=True))
    # From the panel's coordinates to the two axes' levels, and from those to the move's own.
    levels = np.array(
        [[np.diff(axes[x].ends)[0], 0, axes[x].ends[0]], [0, np.diff(axes[y].ends)[0], axes[y].ends[0]], [0, 0, 1]]
    )
    to_move = np.linalg.solve(np.array([rows[x], rows[y], [0, 0, 1]]), levels)

    def family(member: Member) -> StraightFamily:
        a, b, c = rows[member] @ to_move
        return StraightFamily(member.variable, *member.bounds, (a, b), lambda values: member.warp(values) - c)

    return tuple(family(member) for member in move.members if member not in (x, y))
