"""The geometry for a spec: the kind that was asked for, or the better one."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TypeAlias

import numpy as np

from abaque.anamorphosis.alignment import Alignment, alignment, no_nomogram
from abaque.anamorphosis.chain import chains
from abaque.anamorphosis.compound import chained_grid, coverage, panel_set
from abaque.anamorphosis.conversion import conversion_curves, conversion_scales
from abaque.anamorphosis.family import CurvedFamily
from abaque.anamorphosis.grid import binding, plain_grid
from abaque.anamorphosis.nomogram import Nomogram
from abaque.anamorphosis.panel import Grid
from abaque.anamorphosis.separation import separate
from abaque.anamorphosis.side_scales import hosts
from abaque.anamorphosis.warp import folds_once_at_most, is_monotonic
from abaque.errors import ChartError, listed
from abaque.formula.expression import Name
from abaque.spec.chart_spec import ChartSpec

Geometry: TypeAlias = Grid | Nomogram | Alignment

_MAX_DRAWN = 10


def choose_geometry(spec: ChartSpec, kind: str | None, marked: Sequence[Mapping[str, float]] = ()) -> Geometry:
    """Left to choose: a grid for two inputs, which is always exact, and scales for one or for more than two."""
    _require_ranges(spec)
    relation, names = spec.relation, inputs_first(spec)
    kind, inputs = kind or spec.file.chart.kind, len(relation.independent(names))
    if inputs == 1:
        if kind is None:
            scales = conversion_scales(spec, names) if relation.single_valued(names[0]) else None
            simple = scales and all(len(stem.branches) == 1 for stem in scales.stems)
            return scales if scales and simple else conversion_curves(spec, names)
        return conversion_curves(spec, names) if kind == "grid" else conversion_scales(spec, names)
    if inputs == 2 and kind != "alignment":
        return plain_grid(spec, names)
    if kind == "grid":
        grids = (chained_grid(spec, chain) for chain in chains(relation, names, is_monotonic))
        found: Geometry | None = max(filter(None, grids), key=coverage, default=None)
    else:
        found = alignment(spec, names, chains(relation, names, folds_once_at_most))
    if found is None and inputs == 3 and kind != "alignment":
        return panel_set(spec, names, marked)
    if found is None:
        raise _refusal(spec, names, inputs, kind)
    return found


def even_grid(spec: ChartSpec) -> Grid:
    """The grid of one or two inputs before any anamorphosis."""
    grid = choose_geometry(spec, "grid")
    assert isinstance(grid, Grid)
    evened = {id(axis): replace(axis, warp=np.positive) for panel in grid.panels for axis in (panel.x, panel.y)}
    panels = []
    for panel in grid.panels:
        x, y = evened[id(panel.x)], evened[id(panel.y)]
        residuals = (binding(spec.relation, x.variable, y.variable, f.variable).residual for f in panel.families)
        families = tuple(
            CurvedFamily(f.variable, f.low, f.high, x, y, r) for f, r in zip(panel.families, residuals, strict=True)
        )
        curves = {
            n: replace(c, x=replace(c.x, warp=np.positive), y=replace(c.y, warp=np.positive))
            for n, c in panel.curves.items()
        }
        panels.append(replace(panel, x=x, y=y, families=families, curves=curves))
    return Grid(tuple(panels), grid.sides, "curves")


def inputs_first(spec: ChartSpec) -> list[str]:
    """The variables that need a scale or a family of their own. Inputs have ranges and are no equation's subject."""
    chart, tied, subjects = spec.file.chart, hosts(spec), [equation.left for equation in spec.written]
    names = [name for name in spec.drawn if name not in tied]
    if len(names) > _MAX_DRAWN:
        raise ChartError(f"more than the limit of {_MAX_DRAWN} variables to draw; hold some, or give them draw = false")

    def rank(name: str) -> tuple[bool, ...]:
        return (
            name not in spec.ranged,
            Name(name) in subjects,
            name != chart.x,
            name != chart.y,
            bool(spec.variables[name].values),
        )

    return sorted(names, key=rank)


def _require_ranges(spec: ChartSpec) -> None:
    relation = spec.relation
    bare = [name for name in spec.drawn if name not in relation.ranges]
    lacking = relation.freedom - len(relation.independent(spec.ranged))
    if lacking > 0:
        loose = [name for name in relation.names if name not in relation.determined(spec.ranged)]
        raise ChartError(f"too few ranges to draw: give {lacking} of {listed(loose)} a range, or a fixed value")
    if relation.freedom == 0:
        raise ChartError("these values fix every variable, and leave nothing to draw; to show one case, use --mark")
    if bare:
        raise ChartError(f"variables.{bare[0]}: over these ranges it stays the same or passes 1e40; give it a range")
    for name in spec.drawn:
        if name not in relation.determined(other for other in spec.drawn if other != name):
            raise ChartError(
                f"variables.{name}: it does not follow from the other drawn variables; draw those it needs"
            )


def _refusal(spec: ChartSpec, names: Sequence[str], inputs: int, kind: str | None) -> ChartError:
    relation = spec.relation
    at_zero = [name for name in spec.ranged if relation.ranges[name][0] <= 0 <= relation.ranges[name][1]]
    if inputs > 2 and at_zero and all(separate(e, relation, lambda *_: True) for e in relation.among(names)):
        return ChartError(
            f"a product of {len(names)} variables needs logarithmic scales, which cannot reach zero; "
            f"keep the range of {listed(at_zero)} on one side of 0"
        )
    if inputs == 2:
        return no_nomogram(spec, names, "their scales would fold back or run through infinity")
    if kind == "grid" and chains(relation, names, folds_once_at_most):
        return ChartError("these equations do not chain into one row of panels; draw it as an alignment")
    advice = "draw it as a grid, or " * (inputs == 3 and kind == "alignment")
    spare = inputs - (2 if kind == "alignment" else 3)
    return ChartError(
        f"{listed(names)} do not separate into scales; {advice}hold {spare} of them at a fixed value (--set)"
    )
