"""A drawn chart as tables, from which a browser can read it without knowing any formula.

A carrier is an axis or a stem, and the state of a reading is a share from 0 to 1 along each carrier.
"""

import base64
from collections.abc import Iterator
from typing import Any

import numpy as np

from abaque.anamorphosis.axis import Axis
from abaque.anamorphosis.family import Family, StraightFamily
from abaque.anamorphosis.nomogram import Nomogram
from abaque.anamorphosis.panel import Grid, Panel
from abaque.formula.expression import Array, evaluate
from abaque.formula.roots import find_roots
from abaque.formula.sampling import is_wide
from abaque.layout import fonts
from abaque.layout.polyline import arc_lengths, resampled
from abaque.layout.scene import Box, Path, Text
from abaque.layout.sheet import Sheet
from abaque.layout.track import Track
from abaque.spec.chart_spec import ChartSpec

_SHARES = np.linspace(0, 1, 1025)
_SIDE = 129  # of a curved family's lattice
_MOST_ROOTS = 3


def model(spec: ChartSpec, sheet: Sheet) -> dict[str, Any]:
    geometry, frames = sheet.geometry, sheet.figure.frames
    carriers: list[dict[str, Any]] = []
    axes: dict[int, int] = {}
    moves: list[list[int]] = []
    if isinstance(geometry, Nomogram):
        carriers += _stems(geometry, frames[0])
        moves = [list(move) for move in geometry.moves]
        panels, frames = [geometry.junction] if geometry.junction else [], frames[1:]
        axes |= {id(p.y): int(np.argmin([c["x"] for c in carriers])) for p in panels}
    else:
        panels = list(geometry.panels)

    def carrier(axis: Axis) -> int:
        if id(axis) not in axes:
            axes[id(axis)] = len(carriers)
            carriers.append({"name": axis.variable, "table": _packed(axis.value(_SHARES))})
        return axes[id(axis)]

    return {
        "carriers": carriers,
        "moves": moves,
        "level": isinstance(geometry, Nomogram) and geometry.shape in ("conversion", "level"),
        "panels": [_panel(spec, p, frame, carrier(p.x), carrier(p.y)) for p, frame in zip(panels, frames, strict=True)],
        "followers": list(_followers(spec, sheet)),
        "morph": _morph(sheet),
    }


def _packed(values: Array) -> str:
    return base64.b64encode(np.asarray(values, "<f8").tobytes()).decode("ascii")


def _stems(nomogram: Nomogram, frame: Box) -> Iterator[dict[str, Any]]:
    for stem in nomogram.stems:
        branches = []
        for branch in stem.branches:
            values, points = Track(branch.low, branch.high, branch.locate).on(frame).samples
            arc = arc_lengths(points)
            # From the bottom up, as the axis of a grid that leans on it runs.
            even = np.interp(_SHARES[::2] * arc[-1], arc, values)[:: 1 if points[-1, 1] >= points[0, 1] else -1]
            x, y = frame.place(branch.locate(even)).T
            branches.append({"values": _packed(even), "x": _packed(x), "y": _packed(y)})
        yield {"name": stem.variable, "branches": branches, "x": float(points[:, 0].mean())}


def _panel(spec: ChartSpec, panel: Panel, frame: Box, x: int, y: int) -> dict[str, Any]:
    curves = []
    for name, curve in panel.curves.items():
        upright = curve.x.variable == name
        base, own = (curve.y, curve.x) if upright else (curve.x, curve.y)
        values = spec.relation.solve_one({base.variable: base.value(np.clip(_SHARES, 1e-9, 1 - 1e-9))})[name]
        curves.append(
            {"name": name, "upright": upright, "values": _packed(values), "shares": _packed(own.position(values))}
        )
    return {
        "frame": [frame.left, frame.bottom, frame.width, frame.height],
        "x": x,
        "y": y,
        "held": dict(panel.held),
        "families": [_family(family) for family in panel.families],
        "curves": curves,
    }


def _family(family: Family) -> dict[str, Any]:
    """Its share at each node of a lattice over the panel, for each root; and the value at each share."""
    if isinstance(family, StraightFamily):
        axis, side = Axis(family.variable, family.low, family.high, family.level), 2
        levels = np.add.outer(family.normal[1] * np.arange(2), family.normal[0] * np.arange(2))
        layers = [(levels - axis.ends[0]) / np.diff(axis.ends)]
    else:
        axis, side = Axis.plain(family.variable, (family.low, family.high)), _SIDE
        x, y = (shares.ravel() for shares in np.meshgrid(*[np.linspace(1e-9, 1 - 1e-9, side)] * 2))
        known = {family.x.variable: family.x.value(x), family.y.variable: family.y.value(y)}
        # A little beyond the range, so that cells at its edge have four corners.
        margins = (
            np.abs([family.low, family.high]) / 3
            if is_wide(family.low, family.high)
            else [(family.high - family.low) / 20] * 2
        )
        bounds = family.low - margins[0], family.high + margins[1]
        node, roots = find_roots(
            lambda v, k: evaluate(family.residual, {n: a[k] for n, a in known.items()} | {family.variable: v}),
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
        "layers": [_packed(np.ravel(a)) for a in layers],
        "table": _packed(axis.value(_SHARES)),
    }


def _followers(spec: ChartSpec, sheet: Sheet) -> Iterator[dict[str, Any]]:
    """Variables that stand beside another's scale."""
    for side in sheet.geometry.sides:
        if side.main:
            values = Axis.plain(side.variable, (side.low, side.high)).value(_SHARES)
            hosts = side.to_host(values)
            order = np.argsort(hosts)
            yield {
                "name": side.variable,
                "host": side.host,
                "from": _packed(hosts[order]),
                "to": _packed(values[order]),
            }


def _morph(sheet: Sheet) -> dict[str, Any] | None:
    """The lines and ticks of a plain grid in the unit square, where its axes are not even already."""
    grid, figure = sheet.geometry, sheet.figure
    if not isinstance(grid, Grid) or len(grid.panels) > 1:
        return None
    panel = grid.panels[0]
    if all(np.ptp(np.diff(axis.position(np.linspace(axis.low, axis.high, 9)))) < 1e-6 for axis in (panel.x, panel.y)):
        return None
    paths = [item for item in figure.items if isinstance(item, Path) and item.id]
    lines = []
    for stem, (family, _) in figure.families.items():
        for path in (p for p in paths if p.id == stem or str(p.id).startswith(f"{stem}-")):
            value = float(str(path.id)[len(stem) + 1 :] or 0)
            if not path.role.endswith("minor"):
                pieces = [np.round(resampled(piece, 80), 4).tolist() for piece in family.lines([value])[0]]
                lines.append(
                    {
                        "value": value if path.id != stem else None,
                        "colour": sheet.scene.style.pens[path.role].colour,
                        "pieces": pieces,
                    }
                )
    stems = (f"tick-{axis.variable}-" for axis in (panel.x, panel.y))
    ticks = [
        [float(str(p.id)[len(stem) :]) for p in paths if str(p.id).startswith(stem) and p.role == "scale"]
        for stem in stems
    ]
    ink = np.vstack(
        [
            np.vstack(item.pieces) if not isinstance(item, Text) else fonts.ink(item)
            for item in figure.items
            if isinstance(item, Text) or item.pieces
        ]
    )
    return {"lines": lines, "ticks": ticks, "cover": [*(ink.min(axis=0) - 1), *(np.ptp(ink, axis=0) + 2)]}
