"""A nomogram as the steps from which its reading error is estimated."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from abaque.anamorphosis.lines.panel import Panel
from abaque.anamorphosis.ranking.estimate import ErrorStep, LevelStep, PanelStep, RulerStep, small_step
from abaque.anamorphosis.ranking.panel_step import neighbouring_case, panel_step
from abaque.formula.expression import Array
from abaque.formula.relation import Relation
from abaque.formula.sampling import Cases
from abaque.kinds.alignment.geometry.nomogram import Nomogram, Stem


def nomogram_steps(nomogram: Nomogram, relation: Relation, cases: Cases) -> Iterator[ErrorStep]:
    """Yield one record for each move, of how a slip of the ruler changes the values in these cases.

    The record for a small grid attached to the nomogram, if there is one, comes first.
    """
    stems = nomogram.stems
    if nomogram.shape in ("conversion", "level"):
        near = neighbouring_case(relation, cases, stems[0].variable)
        changes = [near[stem.variable] - cases[stem.variable] for stem in stems]
        shifts = [stem.place(near) - stem.place(cases) for stem in stems]
        yield LevelStep(names=[stem.variable for stem in stems], changes=np.array(changes), shifts=np.array(shifts))
        return
    points = np.array([stem.place(cases) for stem in stems])
    slopes = np.array([_point_derivative(stem, relation, cases) for stem in stems])
    if panel := nomogram.junction:
        index = next(k for k, stem in enumerate(stems) if stem.variable == panel.y.variable)
        yield replace(_junction_step(panel, stems[index], cases), frame=1)
    for move in map(list, nomogram.moves):
        yield RulerStep(names=[stems[k].variable for k in move], points=points[move], slopes=slopes[move])
    for ladder in nomogram.ladders:
        starts, ends = ladder.heights(stems)
        spread = np.interp(points[ladder.start, :, 1], starts, np.gradient(ends, starts))
        rises = np.array([np.ones_like(spread), spread])
        changes = rises / slopes[[ladder.start, ladder.end], :, 1]
        names = [stems[ladder.start].variable, stems[ladder.end].variable]
        yield LevelStep(names=names, changes=changes, shifts=rises[..., None] * (0, 1))
    if first := next((index for index, stem in enumerate(stems) if stem.choice), 0):
        is_chosen = [cases[stem.choice[0]] == stem.choice[1] for stem in stems if stem.choice]
        per_height = np.array([np.ones(points.shape[1]), 1 / np.select(is_chosen, list(slopes[first:, :, 1]), np.nan)])
        names = [stems[nomogram.moves[-1][-1]].variable, stems[first].variable]
        yield LevelStep(names=names, changes=per_height, shifts=np.ones_like(per_height)[..., None] * (0, 1))


def _point_derivative(stem: Stem, relation: Relation, cases: Cases) -> Array:
    """Return the derivative (case, 2) of each case's point on the stem by its value.

    A pivot is upright, and its value is its height.
    """
    if stem.is_pivot:
        return np.broadcast_to([0.0, 1.0], stem.place(cases).shape)
    step = small_step(cases[stem.variable], relation.ranges[stem.variable])
    return (stem.place({**cases, stem.variable: cases[stem.variable] + step}) - stem.place(cases)) / step[:, None]


def case_on_junction(panel: Panel, stem: Stem, cases: Cases) -> tuple[Cases, float]:
    """Return the cases with their values on a small grid's upright axis, and its height as a fraction of the frame's.

    The grid, `panel`, is attached to the nomogram's `stem`, which serves as that axis.
    """
    start, end = stem.branches[0].locate(np.array([panel.y.low, panel.y.high]))[:, 1]
    if not stem.is_pivot:
        return cases, abs(end - start)
    return {**cases, stem.variable: panel.y.value((stem.place(cases)[..., 1] - start) / (end - start))}, end - start


def _junction_step(panel: Panel, stem: Stem, cases: Cases) -> PanelStep:
    """Return a record of how a slip changes the values of these cases on the small grid attached to this stem."""
    levelled, height = case_on_junction(panel, stem, cases)
    step = panel_step(panel, levelled)
    if stem.is_pivot:
        step.gradients[1] *= height
    return step
