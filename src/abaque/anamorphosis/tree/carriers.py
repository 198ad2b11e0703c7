"""A node of the tree laid along an axis, and a joint as a map from two such axes to a third.

The number that a group of entries stands for is never worked out. Any case of the group that lies at the same place
on its axis will do in its stead, so a carrier keeps one case for each place.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeAlias

import numpy as np

from abaque.anamorphosis.scales.axis import Axis
from abaque.anamorphosis.tree.entries import Entry, Settings, settings_of
from abaque.anamorphosis.tree.joints import Joint
from abaque.anamorphosis.tree.search import FormulaTree
from abaque.formula.expression import Array
from abaque.formula.jumps import find_jumps
from abaque.formula.sampling import Cases, Indices

Measure: TypeAlias = Callable[[Settings], Array]  # the value on a node's axis, from the values of its entries

_KNOTS = 129  # along an axis: about 1 mm apart, between which a line is straight to 0.005 mm
_FINER = 16  # times as many places, where lines have a corner
_CORNER = 2e-4  # of an axis, by which a knot stands off the chord between its neighbours at a corner: about 0.04 mm
_RANDOM_CASES = 600  # of a group, to find its extremes and the places that only some choices reach
_PATH_CASES = 2001  # between its extremes, so that one lies within 0.1 mm of any place
_SAME_PLACE = 1e-9  # of an axis
_SLOPE_STEP = 2e-3  # of an axis: well within one cell of a table, and far above its rounding
_JUMP = 5e-3  # of an axis, by which the rises to either side of a place differ if one of them holds a jump
_SEED = 1891


@dataclass(frozen=True, eq=False)
class Carrier:
    """An entry or a group of entries along an axis, with one case of them for each of many places."""

    axis: Axis
    shares: Array  # the rising places, from 0 to 1 along the axis; some may lie beyond its ends
    settings: Settings  # of its entries, at each of those places
    measure: Measure
    is_entry: bool = False

    def level(self, cases: Cases) -> Array:
        """Return the value on its axis in each of these true cases."""
        return self.measure(settings_of(self.settings, cases))

    def nearest(self, wanted: Array) -> Carrier:
        """Return the carrier with only those of its places that are nearest to the wanted ones, each once."""
        return self._select(np.unique(np.searchsorted((self.shares[1:] + self.shares[:-1]) / 2, wanted)))

    @cached_property
    def knots(self) -> Carrier:
        """The carrier with just enough places to draw smooth lines through, from one end of its axis to the other."""
        if self.is_entry:
            return self
        low, high = np.clip(self.shares[[0, -1]], -1 / _KNOTS, 1 + 1 / _KNOTS)
        return self.nearest(np.linspace(low, high, _KNOTS))

    def refined(self) -> Carrier:
        """Return the carrier with many more places than its knots; an entry that has choices keeps its own."""
        if not self.is_entry:
            low, high = self.knots.shares[[0, -1]]
            return self.nearest(np.linspace(low, high, _FINER * _KNOTS))
        ((entry, values),) = self.settings.items()
        if entry.choices:
            return self
        values = np.union1d(values, self.axis.value(np.linspace(0, 1, _FINER * (_KNOTS - 1) + 1)))
        values = values[np.argsort(self.axis.position(values), kind="stable")]
        return replace(self, shares=self.axis.position(values), settings={entry: values})

    def flipped(self) -> Carrier:
        """Return the carrier on its axis turned end for end."""
        backwards = self._select(np.arange(len(self.shares))[::-1])
        return replace(backwards, axis=replace(self.axis, reverse=not self.axis.reverse), shares=1 - backwards.shares)

    def _select(self, rows: Indices) -> Carrier:
        """Return the carrier with only the places that have these indices."""
        settings = {entry: values[rows] for entry, values in self.settings.items()}
        return replace(self, shares=self.shares[rows], settings=settings)


def entry_carrier(tree: FormulaTree, entry: Entry, axis: Axis) -> Carrier:
    """Return the entry along this axis: at each of its choices, or at even places and on both sides of each jump."""
    values = np.array(entry.choices)
    if not entry.choices:
        values = np.sort(axis.value(np.linspace(0, 1, _KNOTS)))

        def effect(trial: Array) -> Array:
            return tree.function({**tree.typical_settings, entry: trial})

        values = np.union1d(values, np.ravel(find_jumps(effect, values, effect(values))))
    values = values[np.argsort(axis.position(values), kind="stable")]
    return Carrier(axis, axis.position(values), {entry: values}, lambda settings: settings[entry], is_entry=True)


def spread_cases(tree: FormulaTree, joint: Joint, measure: Measure) -> tuple[Settings, Array]:
    """Return many cases of the joint's entries that between them reach all its values, and the value of each."""
    random = np.random.default_rng(_SEED)
    count = len(joint.entries)
    corners = np.indices([2] * count).reshape(count, -1)
    shares = np.hstack([corners, random.random((count, _RANDOM_CASES))])

    def settings_at(shares: Array) -> dict[Entry, Array]:
        return {entry: entry.value(row) for entry, row in zip(joint.entries, shares, strict=True)}

    values = measure(settings_at(shares))
    if np.isfinite(values).any():
        least, most = shares[:, [np.nanargmin(values)]], shares[:, [np.nanargmax(values)]]
        path = least + (most - least) * np.linspace(0, 1, _PATH_CASES)
        shares = np.hstack([shares, path])
    true = settings_of(joint.entries, tree.cases)
    settings = {entry: np.concatenate([values, true[entry]]) for entry, values in settings_at(shares).items()}
    return settings, measure(settings)


def joint_carrier(spread: tuple[Settings, Array], axis: Axis, measure: Measure) -> Carrier:
    """Return a joint along this axis, from the cases and values that `spread_cases` gives for the same measure."""
    settings, values = spread
    shares = axis.position(values)
    rows = np.flatnonzero(np.isfinite(shares))
    rows = rows[np.argsort(shares[rows], kind="stable")]
    rows = rows[np.diff(shares[rows], prepend=-np.inf) > _SAME_PLACE]
    return Carrier(axis, shares[rows], {entry: column[rows] for entry, column in settings.items()}, measure)


@dataclass(frozen=True, eq=False)
class Transfer:
    """A joint on paper: from a place on each of two axes to a place on a third. All places run from 0 to 1."""

    carried: Carrier
    added: Carrier
    out: Carrier

    def exact(self, carried: Settings, added: Settings) -> Array:
        """Return the places on the third axis, with a row for each carried case and a column for each added one."""
        rows = {entry: np.reshape(values, (-1, 1)) for entry, values in carried.items()}
        return self.out.axis.position(self.out.measure({**rows, **added}))

    @cached_property
    def table(self) -> Array:
        """The places on the third axis, with a row for each carried knot and a column for each added one."""
        return self.exact(self.carried.knots.settings, self.added.knots.settings)

    @cached_property
    def points_along(self) -> Carrier:
        """The carried places through which to draw the line of an added value: the knots, or more at corners."""
        knots = self.carried.knots
        return self.carried.refined() if _has_corner(knots.shares, self.table.T) else knots

    @cached_property
    def points_across(self) -> Carrier:
        """The added places through which to draw the guide of a carried place: the knots, or more at corners."""
        knots = self.added.knots
        return self.added.refined() if _has_corner(knots.shares, self.table) else knots

    def interpolate(self, carried: Array, added: Array) -> Array:
        """Return the place on the third axis for each pair of places, from the table; beyond it, by its last cells."""
        row, down = _cells(self.carried.knots.shares, carried)
        column, across = _cells(self.added.knots.shares, added)
        upper = self.table[row, column] * (1 - across) + self.table[row, column + 1] * across
        lower = self.table[row + 1, column] * (1 - across) + self.table[row + 1, column + 1] * across
        return np.asarray(upper * (1 - down) + lower * down)

    def slopes(self, carried: Array, added: Array) -> tuple[Array, Array]:
        """Return how fast the place on the third axis moves with the carried place, and with the added one."""
        step = _SLOPE_STEP
        before, here, after = (self.interpolate(carried + side * step, added) for side in (-1, 0, 1))
        gentler = np.where(np.abs(after - here) < np.abs(here - before), after - here, here - before)
        by_carried = np.where(np.abs(after - 2 * here + before) > _JUMP, 2 * gentler, after - before)
        by_added = self.interpolate(carried, added + step) - self.interpolate(carried, added - step)
        return by_carried / (2 * step), by_added / (2 * step)


def _has_corner(knots: Array, lines: Array) -> bool:
    """Return whether one of the lines, each a row of places at these knots, bends sharply between them."""
    is_apart = np.diff(knots) > _SAME_PLACE  # the two sides of a jump are not
    share = np.diff(knots)[:-1] / np.maximum(knots[2:] - knots[:-2], _SAME_PLACE)
    off_chord = np.abs(lines[:, :-2] + share * (lines[:, 2:] - lines[:, :-2]) - lines[:, 1:-1])
    is_inside = np.abs(lines[:, 1:-1] - 0.5) <= 0.5
    return bool(((off_chord > _CORNER) & is_inside & is_apart[1:] & is_apart[:-1]).any())


def _cells(knots: Array, places: Array) -> tuple[Indices, Array]:
    """Return for each place the index of the knot before it, and how far it lies towards the next, from 0 to 1."""
    cells = np.clip(np.searchsorted(knots, places) - 1, 0, len(knots) - 2)
    return cells, (places - knots[cells]) / np.maximum(knots[cells + 1] - knots[cells], _SAME_PLACE)
