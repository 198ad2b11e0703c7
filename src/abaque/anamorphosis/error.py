"""How far a geometry is from its relation, measured at cases that no fit has seen."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations

import numpy as np

from abaque.anamorphosis.family import CurvedFamily
from abaque.anamorphosis.nomogram import Nomogram, Stem, ruler_misses
from abaque.anamorphosis.panel import Grid, Panel
from abaque.anamorphosis.trial_cases import cases
from abaque.formula.expression import Array, Equation, Number
from abaque.spec.chart_spec import ChartSpec


def _unseen(spec: ChartSpec) -> dict[str, Array]:
    return cases(spec.relation, spec.drawn, 3000, seed=1875)


def grid_error(spec: ChartSpec, grid: Grid, sizes: Sequence[Array]) -> float:
    """The worst distance of a case's point from the lines of its values, in frames of these sizes."""
    trials = _unseen(spec)
    known = {**trials, **{name: level(trials) for name, level in grid.pivots.items()}}
    return _worst(d for panel, size in zip(grid.panels, sizes, strict=True) for d in _panel_errors(panel, known, size))


def ruler_error(spec: ChartSpec, nomogram: Nomogram, size: Array) -> float:
    """The worst distance of a case's point on one stem from the ruler through its points on two others."""
    trials = _unseen(spec)
    points = [_drawn(stem, trials) @ (size * (1, 1j)) for stem in nomogram.stems]
    if nomogram.shape in ("conversion", "level"):
        return _worst(np.abs((point - points[0]).imag) for point in points)
    triples = (triple for move in nomogram.moves for triple in combinations(move, 3))
    return _worst(ruler_misses(points[a], points[b], points[c], size.min()) for a, b, c in triples)


def _panel_errors(panel: Panel, known: Mapping[str, Array], size: Array) -> Iterator[Array]:
    if panel.held:  # its residual is the relation's own, and cases do not fall on its value
        return
    lines = [(family, panel.x, panel.y, known[family.variable]) for family in panel.families]
    lines += [(curve, curve.x, curve.y, np.zeros_like(known[name])) for name, curve in panel.curves.items()]
    for family, x, y, values in lines:
        points = np.stack([x.position(known[x.variable]), y.position(known[y.variable])], axis=1)
        offsets = family.offset(points, values, size)
        if isinstance(family, CurvedFamily):
            # A case that obeys the curves' own equation is on them, even at a pole, where no offset can be told.
            own = {**known, family.variable: values}
            offsets = np.where(Equation(family.residual, Number(0)).holds(own), 0, offsets)
        yield offsets


def _drawn(stem: Stem, trials: Mapping[str, Array]) -> Array:
    """Where the graduation puts each case; of several branches, the one that the case belongs to."""
    meant = stem.place(trials)
    if stem.pivot:
        return meant
    values = trials[stem.variable]
    options = np.full((len(stem.branches), *meant.shape), np.nan)
    for option, branch in zip(options, stem.branches, strict=True):
        held = np.clip(values, branch.low, branch.high)
        on = np.isclose(held, values, rtol=1e-5, atol=0)
        option[on] = branch.locate(held[on])
    nearest = np.nan_to_num(np.linalg.norm(options - meant, axis=-1), nan=np.inf).argmin(axis=0)
    return np.asarray(options[nearest, np.arange(len(values))])


def _worst(errors: Iterator[Array]) -> float:
    return max((float(error[np.isfinite(error)].max(initial=0)) for error in errors), default=0)
