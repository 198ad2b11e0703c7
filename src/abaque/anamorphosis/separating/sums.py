"""A chain of joints as sums, which a ruler can work: each input gets the graduation that makes its joint an addition.

A joint g(a, b) is a sum α(a) + β(b) if the ratio of its two slopes is a function of a times a function of b. The
graduations are then the integrals of that ratio along one line in each direction.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from abaque.anamorphosis.scales.axis import PIVOT, Axis
from abaque.anamorphosis.scales.warp import Warp, is_monotonic
from abaque.anamorphosis.separating.algebraic import Separation
from abaque.anamorphosis.separating.chain import Chain, Junction, Level, Member, Move
from abaque.anamorphosis.tree.entries import Entry, Settings
from abaque.anamorphosis.tree.groups import GroupTest
from abaque.anamorphosis.tree.joints import Joint, Node, entries_of, find_joints
from abaque.anamorphosis.tree.search import FormulaTree
from abaque.formula.expression import SUBTRACT, Array, Function, Name, call
from abaque.formula.sampling import Range

_KNOTS = np.linspace(0, 1, 1025)  # between which a graduation is straight, to about a millionth of its length
_GAUSS = 0.5 + np.array([-0.5, 0.5]) / np.sqrt(3)  # the two points of a cell that integrate a cubic exactly
_STEP = 1e-5  # of a range, to take a slope by
_APART = 2e-5  # of a range, by which each entry leads the one before it, as a formula may be 0/0 where two are equal
_MIDDLE = np.array(0.5)
_TRIALS = np.linspace(0, 1, 19)  # along each side of the lattice on which a sum is checked
_TOLERANCE = 4e-5  # of a sum's span: 0.01 mm on A4
_ROWS = np.array([(1.0, 0, 0), (0, 1, 0), (1, 1, 0)])  # of a move whose third member is the sum of the first two


@dataclass(frozen=True)
class Rungs:
    """A ladder from the last member of one sum to a member of the next, with the values that its lines join."""

    start: Member
    end: Member
    start_values: Array
    end_values: Array


@dataclass(frozen=True)
class Sums:
    """A formula as sums that follow one another, with a ladder from each to the next."""

    chains: Sequence[Chain]  # the last one gives the result
    branch: Sequence[Chain]  # further sums, which lead to the other end of the last ruler line
    ladders: Sequence[Rungs]

    def as_separation(self) -> Separation | None:
        """Return it as one sum of a term for each variable, or None if it is more than that."""
        chain = self.chains[0]
        *members, result = chain.members
        terms = {member.variable: member.warp for member in members if not member.pivot}
        inputs = [members[0].variable, *(move.members[1].variable for move in chain.moves)]
        if self.ladders or chain.junction or sorted(terms) != sorted(inputs):
            return None
        return Separation({**terms, result.variable: lambda values: -result.warp(values)}, 0, "separable")


def find_sums(tree: FormulaTree, starts_on_grid: bool = False) -> Sums | None:
    """Return the tree as sums, or None if it is no such.

    The effect of each input must run one way. Only the first joint may be no sum, and only the last may add a branch.
    With `starts_on_grid`, the first joint becomes a small grid even if it is a sum.
    """
    root = _with_branch_last(tree)
    builder = _Builder(replace(tree, root=root)) if root else None
    if not root or not builder or not all(builder.orient(entry) for entry in root.entries):
        return None
    way = builder.follow(root, starts_on_grid)
    if way is None:
        return None
    return Sums(way.chains, builder.branch, builder.ladders)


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
class _Way:
    """The sums of a chain of joints so far."""

    runs: list[list[Move]] = field(default_factory=list)  # of moves that share their pivots
    junction: Junction | None = None
    total: Array = field(default_factory=lambda: np.empty(0))  # the last sum, with all its entries at each knot
    shown: Array = field(default_factory=lambda: np.empty(0))  # the same, as values on its stem

    @property
    def last(self) -> Member:
        """The member that holds the last sum."""
        return self.runs[-1][-1].members[-1]

    @property
    def chains(self) -> list[Chain]:
        """Each sum as a chain of moves. The first has the junction, if there is one."""
        first, *others = (Chain(tuple(moves), None, "separable", exact=True) for moves in self.runs)
        return [replace(first, junction=self.junction, method="curves") if self.junction else first, *others]


@dataclass
class _Builder:
    """Takes the joints in turn. Each entry is moved along its range the way that makes the result rise."""

    tree: FormulaTree
    axes: dict[Entry, Axis] = field(default_factory=dict)
    branch: list[Chain] = field(default_factory=list)
    ladders: list[Rungs] = field(default_factory=list)
    pivots: int = 0

    def orient(self, entry: Entry) -> bool:
        """Give the entry an axis along which the result rises, and return whether it does so all the way."""
        bounds = entry.axis.low, entry.axis.high

        def effect(values: Array) -> Array:
            return self.tree.function({**self.tree.typical_settings, entry: values})

        falls = bool(np.diff(effect(np.array(bounds)))[0] < 0)
        self.axes[entry] = replace(Axis.for_fitting(entry.variable, bounds), reverse=falls)
        return is_monotonic(effect, bounds)

    def follow(self, last: Joint, starts_on_grid: bool = False) -> _Way | None:
        """Return the sums of all joints up to this one, or None if one of them is no sum and cannot be a junction."""
        way = _Way()
        first, *others = last.way
        may_be_junction = bool(others) and last is self.tree.root and not self.tree.name_at(first)
        if (starts_on_grid or not self._add(way, first)) and not may_be_junction:
            return None
        return way if all(self._add(way, joint) for joint in others) else None

    def _add(self, way: _Way, joint: Joint) -> bool:
        """Add the move of a joint, after a ladder if it needs another graduation; return whether it is a sum at all."""

        def result(along_carried: Array, along_added: Array) -> Array:
            carried = self._settings(entries_of(joint.carried), along_carried)
            return self._result({**carried, **self._settings(entries_of(joint.added), along_added)})

        terms = _terms(result, Axis.for_fitting(self.tree.result, self.tree.relation.ranges[self.tree.result]))
        if terms is None:
            return False
        carried_term, added_term = terms
        if way.runs and np.abs(carried_term / carried_term[-1] - _from_zero_to_one(way.total)).max() < _TOLERANCE:
            carried = way.last
            carried_term, added_term = way.total, added_term * np.ptp(way.total) / carried_term[-1]
        else:
            carried = self._first_member(way, joint.carried, carried_term)
            way.runs.append([])
        if isinstance(joint.added, Entry):
            added = self._entry_member(joint.added, added_term)
        elif branch := self.follow(joint.added):
            self.branch, added = branch.chains, self._cross_ladder(branch, added_term)
        else:
            return False
        way.total = carried_term + added_term
        out = self._sum_member(way, joint, lambda cases: carried.level(cases) + added.level(cases))
        way.runs[-1].append(Move((carried, added, out), tuple(_ROWS)))
        return True

    def _result(self, settings: Settings) -> Array:
        """Return the result for these entries, with all others at the middle of their ranges."""
        return self.tree.function({**self._settings(self.tree.root.entries, _MIDDLE), **settings})

    def _shares(self, entry: Entry, along: Array) -> Array:
        """Return the places on the entry's axis for places along the path on which all entries move together."""
        margin = _APART * self.tree.root.entries.index(entry)
        return margin + (1 - _APART * len(self.tree.root.entries)) * along

    def _settings(self, entries: Sequence[Entry], along: Array) -> Settings:
        """Return these entries all set at the same places, from 0 to 1, along their axes."""
        return {entry: self.axes[entry].value(self._shares(entry, along)) for entry in entries}

    def _first_member(self, way: _Way, carried: Node, term: Array) -> Member:
        """Return the member that starts a new sum and has this term: an entry, or the end of a ladder or junction."""
        if isinstance(carried, Entry):
            return self._entry_member(carried, term)
        if way.runs:
            return self._cross_ladder(way, term)
        axis = Axis.for_fitting(self.tree.result, self.tree.relation.ranges[self.tree.result])
        to_term = _tabulated(axis, axis.position(self._result(self._settings(carried.entries, _KNOTS))), term)

        def pair_term(*values: Array) -> Array:
            return to_term(self._result(dict(zip(carried.entries, values, strict=True))))

        names = [entry.variable for entry in carried.entries]
        member = self._pivot(lambda cases: pair_term(*(cases[name] for name in names)))
        residual = call(SUBTRACT, call(Function("joint", pair_term, 2), *map(Name, names)), Name(member.variable))
        # The one that moves the result more gets the lines, which then stand well apart.
        reach = {
            entry: np.ptp(to_term(self._result(self._settings([entry], _TRIALS[1::2])))) for entry in carried.entries
        }
        across, lines = sorted(carried.entries, key=lambda entry: (bool(entry.choices), round(reach[entry], 6)))
        way.junction = Junction(member, across.variable, lines.variable, residual)
        return member

    def _entry_member(self, entry: Entry, term: Array) -> Member:
        """Return the member for an entry whose term has these values at the knots."""
        axis = self.axes[entry]
        warp = _tabulated(axis, self._shares(entry, _KNOTS), term)
        span = _span(warp(np.array([axis.low, axis.high])))
        return Member(entry.variable, (axis.low, axis.high), warp, span, lambda cases: warp(cases[entry.variable]))

    def _cross_ladder(self, way: _Way, term: Array) -> Member:
        """Return the pivot at the end of a new ladder: the way's last sum, graduated anew so that it has this term."""
        before = way.last
        regraduate = _tabulated(Axis("", 0, 1, np.positive), way.total, term)
        after = self._pivot(lambda cases: regraduate(before.level(cases)))
        self.ladders.append(Rungs(before, after, way.shown, term))
        return after

    def _sum_member(self, way: _Way, joint: Joint, level: Level) -> Member:
        """Return the member for a joint's sum: the scale of its variable if it has one, and else a pivot."""
        name = self.tree.name_at(joint)
        if name is None:
            way.shown = way.total
            return self._pivot(level)
        bounds = self.tree.relation.ranges[name]
        axis = Axis.for_fitting(name, bounds)
        way.shown = self.tree.named_value(name, self._settings(joint.entries, _KNOTS))
        warp = _tabulated(axis, axis.position(way.shown), way.total)
        return Member(name, bounds, warp, _span(warp(np.array(bounds))), lambda cases: warp(cases[name]))

    def _pivot(self, level: Level) -> Member:
        """Return a new pivot, just long enough for the true cases."""
        self.pivots += 1
        span = _span(level(self.tree.cases))
        return Member(f"{PIVOT}{self.pivots}", span, np.positive, span, level)


def _terms(result: Callable[[Array, Array], Array], axis: Axis) -> tuple[Array, Array] | None:
    """Return two terms at the knots, each rising from 0, whose sum fixes the result; or None if there are none.

    `result` takes two places from 0 to 1, and rises with both. `axis` is one on which it changes smoothly.
    """

    def slope_ratio(first: Array, second: Array) -> Array:
        by_first = result(first + _STEP, second) - result(first - _STEP, second)
        return by_first / (result(first, second + _STEP) - result(first, second - _STEP))

    def integral(slopes: Array) -> Array:
        return np.concatenate([[0], np.cumsum(slopes.mean(axis=1) * np.diff(_KNOTS))])

    points = _KNOTS[:-1, None] + _GAUSS * np.diff(_KNOTS)[:, None]
    first_term = integral(slope_ratio(points, _MIDDLE))
    second_term = integral(slope_ratio(_MIDDLE, _MIDDLE) / slope_ratio(_MIDDLE, points))
    diagonal = axis.position(result(_KNOTS, _KNOTS))
    if not all((np.diff(values) > 0).all() for values in (first_term, second_term, diagonal)):
        return None
    total = first_term + second_term
    sums = np.interp(_TRIALS, _KNOTS, first_term)[:, None] + np.interp(_TRIALS, _KNOTS, second_term)
    by_result = np.interp(axis.position(result(_TRIALS[:, None], _TRIALS)), diagonal, total)
    if not np.nanmax(np.abs(by_result - sums)) < _TOLERANCE * total[-1]:
        return None
    return first_term / total[-1], second_term / total[-1]


def _tabulated(axis: Axis, shares: Array, levels: Array) -> Warp:
    """Return the warp that has these levels at these places on the axis, and runs straight on beyond them."""
    order = np.argsort(shares, kind="stable")
    shares, levels = shares[order], levels[order]
    slopes = np.diff(levels)[[0, -1]] / np.diff(shares)[[0, -1]]

    def warp(values: Array) -> Array:
        places = axis.position(values)
        beyond = places - np.clip(places, shares[0], shares[-1])
        return np.asarray(np.interp(places, shares, levels) + beyond * np.where(beyond < 0, slopes[0], slopes[1]))

    return warp


def _from_zero_to_one(rising: Array) -> Array:
    """Return the rising values shifted and scaled so that the first is 0 and the last is 1."""
    return np.asarray((rising - rising[0]) / (rising[-1] - rising[0]))


def _span(levels: Array) -> Range:
    """Return the least and the greatest of the levels."""
    return float(np.nanmin(levels)), float(np.nanmax(levels))
