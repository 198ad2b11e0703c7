"""A drawn chart as tables, from which a browser can read it without knowing any formula.

A carrier is an axis or a stem, and the state of a reading is a share from 0 to 1 along each carrier.
"""

import base64
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from abaque.anamorphosis.lines.family import Family, StraightFamily
from abaque.anamorphosis.lines.joint_family import JointFamily
from abaque.anamorphosis.lines.panel import Panel
from abaque.anamorphosis.scales.axis import Axis
from abaque.anamorphosis.scales.side_scales import SideScale
from abaque.formula.expression import Array, evaluate
from abaque.formula.roots import find_roots
from abaque.formula.sampling import Indices, is_wide
from abaque.layout.paper.scene import Box
from abaque.spec.chart_spec import ChartSpec

SHARES = np.linspace(0, 1, 1025)  # at which each carrier's values are tabulated
_SIDE = 129  # nodes along a side of a curved family's lattice
_MOST_ROOTS = 3  # values of a family that are kept for one point; each needs a lattice in the page
# Roots are sought a third of each end, or 1/20 of an even range, beyond it.
_WIDE_MARGIN_PARTS, _EVEN_MARGIN_PARTS = 3, 20


def drag_tables(
    spec: ChartSpec,
    panels: Sequence[tuple[Panel, Box]],
    sides: Sequence[SideScale],
    stems: Sequence[dict[str, Any]] = (),
    leaning: Mapping[int, int] | None = None,
) -> dict[str, Any]:
    """Return the JSON data from which the HTML page reads a chart without its formula.

    It tabulates the values along each axis and over each panel, and includes the ready-made data of the `stems`.
    `leaning` maps the id() of an axis that is also a stem to that stem's index.
    """
    carriers, axes = list(stems), dict(leaning or {})

    def carrier(axis: Axis) -> int:
        if id(axis) not in axes:
            axes[id(axis)] = len(carriers)
            carriers.append({"name": axis.variable, "table": to_base64(axis.value(SHARES))})
        return axes[id(axis)]

    return {
        "carriers": carriers,
        "moves": [],
        "level": False,
        "panels": [_panel_table(spec, panel, frame, carrier(panel.x), carrier(panel.y)) for panel, frame in panels],
        "followers": list(follower_tables(sides)),
        "morph": None,
    }


def to_base64(values: Array) -> str:
    """Return the values as little-endian doubles in base64."""
    return base64.b64encode(np.asarray(values, "<f8").tobytes()).decode("ascii")


def _panel_table(spec: ChartSpec, panel: Panel, frame: Box, x: int, y: int) -> dict[str, Any]:
    """Return one panel's data for the HTML page: its frame in mm, and tables of its families and single curves.

    `x` and `y` are the indices of its two axes in the page's list of axes and stems.
    """
    curves = []
    for name, curve in panel.curves.items():
        upright = curve.x.variable == name
        base, result_axis = (curve.y, curve.x) if upright else (curve.x, curve.y)
        values = spec.relation.solve_one({base.variable: base.value(np.clip(SHARES, 1e-9, 1 - 1e-9))})[name]
        curves.append(
            {
                "name": name,
                "upright": upright,
                "values": to_base64(values),
                "shares": to_base64(result_axis.position(values)),
            }
        )
    return {
        "frame": [frame.left, frame.bottom, frame.width, frame.height],
        "x": x,
        "y": y,
        "held": dict(panel.held),
        "families": [_family_table(family) for family in panel.families],
        "curves": curves,
    }


def _family_table(family: Family) -> dict[str, Any]:
    """Return the data from which the HTML page finds a family's value at any point of its panel.

    "layers" holds the value's place from 0 to 1 in its range, at each point of a square mesh; there is one layer for
    each solution. "table" turns such a place back into a value.
    """
    if isinstance(family, StraightFamily):
        axis, side = Axis(family.variable, family.low, family.high, family.level), 2
        levels = np.add.outer(family.normal[1] * np.arange(2), family.normal[0] * np.arange(2))
        layers = [(levels - axis.ends[0]) / np.diff(axis.ends)]
    elif isinstance(family, JointFamily):
        axis, side = family.transfer.added.axis, _SIDE
        layers = [family.shares_on_lattice(side, margin=1 / _EVEN_MARGIN_PARTS)]
    else:
        axis, side = Axis.plain(family.variable, (family.low, family.high)), _SIDE
        x, y = (shares.ravel() for shares in np.meshgrid(*[np.linspace(1e-9, 1 - 1e-9, side)] * 2))
        known = {family.x.variable: family.x.value(x), family.y.variable: family.y.value(y)}
        # A little beyond the range, so that cells at its edge have four corners.
        if is_wide(family.low, family.high):
            margins = np.abs([family.low, family.high]) / _WIDE_MARGIN_PARTS
        else:
            margins = np.full(2, (family.high - family.low) / _EVEN_MARGIN_PARTS)
        bounds = family.low - margins[0], family.high + margins[1]

        def residual(values: Array, nodes: Indices) -> Array:
            at_nodes = {name: column[nodes] for name, column in known.items()}
            return evaluate(family.residual, at_nodes | {family.variable: values})

        node, roots = find_roots(
            residual,
            side**2,
            bounds,
            beyond=False,
        )
        rank = np.arange(len(node)) - np.searchsorted(node, node)
        layers = [np.full(side**2, np.nan) for _ in range(min(_MOST_ROOTS, rank.max(initial=0) + 1))]
        for number, layer in enumerate(layers):
            layer[node[rank == number]] = axis.position(roots[rank == number])
    return {
        "name": family.variable,
        "side": side,
        "layers": [to_base64(np.ravel(layer)) for layer in layers],
        "table": to_base64(axis.value(SHARES)),
    }


def follower_tables(sides: Sequence[SideScale]) -> Iterator[dict[str, Any]]:
    """Yield for the HTML page a conversion table for each variable that follows from one other, as in D = 4 R.

    It holds both names, the other's rising values under "from", and this variable's under "to".
    """
    for side in sides:
        if side.main:
            values = Axis.plain(side.variable, (side.low, side.high)).value(SHARES)
            hosts = side.to_host(values)
            order = np.argsort(hosts)
            yield {
                "name": side.variable,
                "host": side.host,
                "from": to_base64(hosts[order]),
                "to": to_base64(values[order]),
            }
