"""A tree of joints as moves of a ruler: each input gets the graduation that makes its joint an addition."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from abaque.anamorphosis.moves.terms import (
    KNOTS,
    MIDDLE,
    TRIALS,
    are_alike,
    exponential,
    exponential_rate,
    find_terms,
    tabulated,
)
from abaque.anamorphosis.moves.way import Column, Diagonal, Junction, Level, Link, Member, Move, Way
from abaque.anamorphosis.scales.axis import Axis
from abaque.anamorphosis.scales.warp import is_monotonic
from abaque.anamorphosis.separating.algebraic import Separation
from abaque.anamorphosis.tree.entries import Entry, Settings
from abaque.anamorphosis.tree.groups import GroupTest
from abaque.anamorphosis.tree.joints import Joint, Node, entries_of, find_joints
from abaque.anamorphosis.tree.search import FormulaTree
from abaque.formula.expression import SUBTRACT, Array, Function, Name, call
from abaque.formula.sampling import Range

_APART = 2e-5  # of a range, by which each entry leads the one before it, as a formula may be 0/0 where two are equal
_ROWS = np.array([(1.0, 0, 0), (0, 1, 0), (1, 1, 0)])  # of a move whose third member is the sum of the first two
_WIDEST_EVEN = 40  # ratio of a product's ends; on an even scale, a wider one would lose its low values


def way_of_tree(
    tree: FormulaTree, starts_on_grid: bool = False, n_shapes: bool = False, until: Joint | None = None
) -> Way | None:
    """Return the tree as sums that follow one another, or None if it is no such.

    The effect of each input must run one way. Only the first joint may be no sum, and only the last may add a branch.
    With `starts_on_grid`, the first joint becomes a small grid even if it is a sum. With `n_shapes`, a product beside a
    sum becomes an N shape where that spares a ladder. With `until`, the way ends on a pivot after that joint.
    """
    root = tree.root if until and not until.branches else _with_branch_last(tree)
    builder = _Builder(replace(tree, root=root), n_shapes) if root else None
    if not root or not builder or not all(builder.orient(entry) for entry in (until or root).entries):
        return None
    main = builder.follow(until or root, starts_on_grid)
    if main is None:
        return None
    method = "curves" if main.junction else "separable"
    return Way(tuple(main.columns), main.junction, method, branch=builder.branch, links=tuple(builder.links))


def as_one_sum(way: Way) -> Separation | None:
    """Return a tree's way as one sum of a term for each variable, or None if it is more than that."""
    if way.links or way.junction:
        return None
    *members, result = way.members
    terms = {member.variable: member.warp for member in members if not member.pivot}
    inputs = [members[0].variable, *(move.members[1].variable for move in way.moves)]
    if sorted(terms) != sorted(inputs):
        return None
    return Separation({**terms, result.variable: lambda values: -result.warp(values)}, 0, "separable")


def _with_branch_last(tree: FormulaTree) -> Joint | None:
    """Return the root of a tree of the same function that has no branch, or one at its last joint; or else None."""
    branches = tree.root.branches
    if len(branches) != 1:
        return None if branches else tree.root
    rest = [entry for entry in tree.root.entries if entry not in branches[0].entries]
    test = GroupTest(tree.function)
    if not test.is_group(rest) or not all(named <= set(rest) or named.isdisjoint(rest) for named in tree.named):
        return None
    main = find_joints(test, rest, tree.named, in_branch=True)
    return Joint(main, branches[0]) if main else None


@dataclass
class _Progress:
    """The columns of a chain of joints so far."""

    columns: list[Column] = field(default_factory=list)
    junction: Junction | None = None
    total: Array = field(default_factory=lambda: np.empty(0))  # the last level, with all its entries at each knot
    shown: Array = field(default_factory=lambda: np.empty(0))  # the same, as values on its stem

    @property
    def last(self) -> Member:
        """The member that holds the last level."""
        return self.columns[-1].members[-1]


@dataclass
class _Builder:
    """Takes the joints in turn. Each entry is moved along its range the way that makes the result rise."""

    tree: FormulaTree
    n_shapes: bool
    axes: dict[Entry, Axis] = field(default_factory=dict)
    branch: tuple[Column, ...] = ()
    links: list[Link] = field(default_factory=list)
    pivots: int = 0

    @cached_property
    def typical(self) -> Settings:
        """The values at which entries beyond the way's end are held."""
        return self.tree.typical_settings

    def orient(self, entry: Entry) -> bool:
        """Give the entry an axis along which the result rises, and return whether it does so all the way."""
        bounds = entry.axis.low, entry.axis.high

        def effect(values: Array) -> Array:
            return self.tree.function({**self.tree.typical_settings, entry: values})

        falls = bool(np.diff(effect(np.array(bounds)))[0] < 0)
        self.axes[entry] = replace(Axis.for_fitting(entry.variable, bounds), reverse=falls)
        return is_monotonic(effect, bounds)

    def follow(self, last: Joint, starts_on_grid: bool = False) -> _Progress | None:
        """Return the columns of all joints up to this one, or None if one is no sum and cannot be a junction."""
        way, joints = _Progress(), last.way
        terms = [self._terms(joint) for joint in joints]
        if starts_on_grid or terms[0] is None:
            if len(joints) == 1 or last is not self.tree.root or self.tree.name_at(joints[0]):
                return None
            joints, terms = joints[1:], terms[1:]
        for joint, pair, next_pair in zip(joints, terms, [*terms[1:], None], strict=True):
            if pair is None:
                return None
            is_n_shape = self.n_shapes and self._add_n_shape(way, joint, *pair, next_pair[0] if next_pair else None)
            if not is_n_shape and not self._add_sum(way, joint, *pair):
                return None
        return way

    def _terms(self, joint: Joint) -> tuple[Array, Array] | None:
        """Return the terms of what the joint carries and adds, at the knots; None if it is no sum."""

        def result(along_carried: Array, along_added: Array) -> Array:
            carried = self._settings(entries_of(joint.carried), along_carried)
            return self._result({**carried, **self._settings(entries_of(joint.added), along_added)})

        return find_terms(result, Axis.for_fitting(self.tree.result, self.tree.relation.ranges[self.tree.result]))

    def _add_sum(self, way: _Progress, joint: Joint, carried_term: Array, added_term: Array) -> bool:
        """Add a joint on parallel stems, after a ladder if it needs one; return False if its branch is no sum."""
        if way.columns and are_alike(carried_term, way.total):
            carried = way.last
            carried_term, added_term = way.total, added_term * np.ptp(way.total) / carried_term[-1]
        else:
            carried = self._first_member(way, joint.carried, carried_term)
            way.columns.append(Column((carried,)))
        if isinstance(joint.added, Entry):
            added = self._entry_member(joint.added, added_term)
        elif branch := self.follow(joint.added):
            self.branch, added = tuple(branch.columns), self._cross_ladder(branch, added_term)
        else:
            return False
        way.total = carried_term + added_term
        out = self._sum_member(way, joint, lambda cases: carried.level(cases) + added.level(cases))
        way.columns[-1] = way.columns[-1].with_moves([Move((carried, added, out), tuple(_ROWS))])
        return True

    def _add_n_shape(
        self, way: _Progress, joint: Joint, carried_term: Array, added_term: Array, next_term: Array | None
    ) -> bool:
        """Add a joint as an N shape if that spares a ladder before it or after it, and return whether it did.

        `next_term` is the graduation in which the next joint takes this one's result.
        """
        total = carried_term + added_term
        if way.columns:
            rate = exponential_rate(way.total, carried_term)
        else:
            rate = (
                exponential_rate(next_term, total)
                if isinstance(joint.carried, Entry) and next_term is not None
                else None
            )
        if rate is None or not isinstance(joint.added, Entry):
            return False
        even, product = exponential(rate, carried_term), exponential(rate, total)
        feeds_sum = next_term is not None and are_alike(next_term, product)
        if not feeds_sum and abs(rate) * total[-1] > np.log(_WIDEST_EVEN):
            return False
        if not way.columns:
            (entry,) = entries_of(joint.carried)
            way.columns.append(Column((self._entry_member(entry, even),)))
            way.total, way.shown = even, self._settings([entry], KNOTS)[entry]
        start, start_values = way.last, way.shown
        stretch = np.ptp(way.total) / np.ptp(even)
        zero = float(way.total[0] - stretch * even[0])
        factor = self._entry_member(joint.added, np.exp(rate * added_term) / stretch)
        way.total = product
        end = self._sum_member(way, joint, lambda cases: (start.level(cases) - zero) * factor.level(cases))
        way.columns.append(Column((end,)))
        self.links.append(Diagonal(start, end, start_values, way.shown, factor, zero))
        return True

    def _result(self, settings: Settings) -> Array:
        """Return the result for these entries, with all others at the middle of their ranges."""
        held = self._settings([entry for entry in self.tree.root.entries if entry in self.axes], MIDDLE)
        return self.tree.function({**self.typical, **held, **settings})

    def _shares(self, entry: Entry, along: Array) -> Array:
        """Return the places on the entry's axis for places along the path on which all entries move together."""
        margin = _APART * self.tree.root.entries.index(entry)
        return margin + (1 - _APART * len(self.tree.root.entries)) * along

    def _settings(self, entries: Sequence[Entry], along: Array) -> Settings:
        """Return these entries all set at the same places, from 0 to 1, along their axes."""
        return {entry: self.axes[entry].value(self._shares(entry, along)) for entry in entries}

    def _first_member(self, way: _Progress, carried: Node, term: Array) -> Member:
        """Return the member that starts a new sum and has this term: an entry, or the end of a ladder or junction."""
        if isinstance(carried, Entry):
            return self._entry_member(carried, term)
        if way.columns:
            return self._cross_ladder(way, term)
        axis = Axis.for_fitting(self.tree.result, self.tree.relation.ranges[self.tree.result])
        to_term = tabulated(axis, axis.position(self._result(self._settings(carried.entries, KNOTS))), term)

        def pair_term(*values: Array) -> Array:
            return to_term(self._result(dict(zip(carried.entries, values, strict=True))))

        names = [entry.variable for entry in carried.entries]
        member = self._pivot(lambda cases: pair_term(*(cases[name] for name in names)))
        residual = call(SUBTRACT, call(Function("joint", pair_term, 2), *map(Name, names)), Name(member.variable))
        # The one that moves the result more gets the lines, which then stand well apart.
        reach = {
            entry: np.ptp(to_term(self._result(self._settings([entry], TRIALS[1::2])))) for entry in carried.entries
        }
        across, lines = sorted(carried.entries, key=lambda entry: (bool(entry.choices), round(reach[entry], 6)))
        way.junction = Junction(member, across.variable, lines.variable, residual)
        return member

    def _entry_member(self, entry: Entry, term: Array) -> Member:
        """Return the member for an entry whose term has these values at the knots."""
        axis = self.axes[entry]
        warp = tabulated(axis, self._shares(entry, KNOTS), term)
        span = _span(warp(np.array([axis.low, axis.high])))
        return Member(entry.variable, (axis.low, axis.high), warp, span, lambda cases: warp(cases[entry.variable]))

    def _cross_ladder(self, way: _Progress, term: Array) -> Member:
        """Return the pivot at the end of a new ladder: the way's last sum, graduated anew so that it has this term."""
        before = way.last
        regraduate = tabulated(Axis("", 0, 1, np.positive), way.total, term)
        after = self._pivot(lambda cases: regraduate(before.level(cases)))
        self.links.append(Link(before, after, way.shown, term))
        return after

    def _sum_member(self, way: _Progress, joint: Joint, level: Level) -> Member:
        """Return the member for a joint's sum: the scale of its variable if it has one, and else a pivot."""
        name = self.tree.name_at(joint)
        if name is None:
            way.shown = way.total
            return self._pivot(level)
        bounds = self.tree.relation.ranges[name]
        axis = Axis.for_fitting(name, bounds)
        way.shown = self.tree.named_value(name, self._settings(joint.entries, KNOTS))
        warp = tabulated(axis, axis.position(way.shown), way.total)
        return Member(name, bounds, warp, _span(warp(np.array(bounds))), lambda cases: warp(cases[name]))

    def _pivot(self, level: Level) -> Member:
        """Return a new pivot, just long enough for the true cases."""
        self.pivots += 1
        return Member.new_pivot(self.pivots, _span(level(self.tree.cases)), level)


def _span(levels: Array) -> Range:
    """Return the least and the greatest of the levels."""
    return float(np.nanmin(levels)), float(np.nanmax(levels))
