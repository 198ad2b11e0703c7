"""Equations broken into moves of three or more members, joined by pivots.

A move is one position of the ruler on a nomogram, and one panel of a grid.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import TypeAlias

import numpy as np

from abaque.anamorphosis.scales.axis import PIVOT, Axis
from abaque.anamorphosis.scales.warp import Warp, is_monotonic, linear_coefficients, monotonic_ranges
from abaque.anamorphosis.separating.algebraic import Separation, separate
from abaque.anamorphosis.separating.numerical import separate_numerically
from abaque.formula.expression import SUBTRACT, Array, Equation, Expression, Name, call, evaluate
from abaque.formula.relation import Relation
from abaque.formula.sampling import Range
from abaque.spec.ranges import lattice_cases

Level: TypeAlias = Callable[[Mapping[str, Array]], Array]  # of a case


@dataclass(frozen=True, eq=False)
class Member:
    """A variable under one warp, or a pivot."""

    variable: str
    bounds: Range
    warp: Warp
    span: Range  # of the warp
    level: Level

    @property
    def pivot(self) -> bool:
        return self.variable.startswith(PIVOT)

    @property
    def axis(self) -> Axis:
        return Axis(self.variable, *self.bounds, self.warp)


@dataclass(frozen=True)
class Move:
    """Each member's level is its row · (s, t, 1), for some s and t. The first may be shared with an earlier move."""

    members: tuple[Member, ...]
    rows: tuple[Array, ...]


@dataclass(frozen=True)
class Junction:
    """Two variables that do not come apart, on a small grid that gives one member."""

    member: Member
    x: str
    family: str
    residual: Expression


@dataclass(frozen=True)
class Chain:
    moves: tuple[Move, ...]
    junction: Junction | None
    method: str
    exact: bool

    @property
    def members(self) -> list[Member]:
        return list(dict.fromkeys(member for move in self.moves for member in move.members))


def chains(
    relation: Relation, names: Sequence[str], suits: Callable[[Warp, Range], bool], numerically: bool = True
) -> list[Chain]:
    """A few ways to chain the equations among the names, which come inputs first. Empty if they do not separate."""
    equations = sorted(relation.equations_among(names), key=lambda equation: len(equation.names))
    forms, loose = [], []
    for equation in equations:
        own = [name for name in names if name in equation.names]
        private = [name for name in own if sum(name in other.names for other in equations) == 1]
        pairs = sorted(combinations(private, 2), key=lambda pair: own[-1] in pair)  # by preference two inputs
        paired = (separate(equation, relation, suits, frozenset(pair)) for pair in pairs)
        form = separate(equation, relation, suits) or (next(filter(None, paired), None) if len(own) > 3 else None)
        if numerically and (form is None or form.joint is not None):
            form = separate_numerically(relation, own) or form
        if form and len(form.warps) + (form.joint is not None) >= 3:
            forms.append(form)
        elif len(own) == 3 and len(private) == 2:
            loose.append((equation, private))
        else:
            return []
    if not forms or len(loose) + sum(form.joint is not None for form in forms) > 1:
        return []
    return chains_of(relation, names, forms, loose)


def chains_of(
    relation: Relation, names: Sequence[str], forms: Sequence[Separation], loose: Sequence[tuple[Equation, list[str]]]
) -> list[Chain]:
    """Return a few ways to chain these sums. A `loose` equation, with its two further names, becomes a junction."""
    longest = max(len(form.warps) + (form.joint is not None) for form in forms)
    built = (_Builder(relation, names, turn).build(forms, loose) for turn in range(1 if longest == 3 else 3))
    return [chain for chain in built if chain]


def weakest(methods: set[str]) -> str:
    return next(method for method in ("curves", "fitted", "separable", "logarithmic") if method in methods)


_Term: TypeAlias = tuple[float, Member]


class _Builder:
    def __init__(self, relation: Relation, names: Sequence[str], turn: int) -> None:
        self.relation, self.names, self.turn = relation, names, turn
        self.moves: list[dict[Member, Array]] = []
        self.junction: Junction | None = None
        self.pivots = 0

    def build(self, forms: Sequence[Separation], loose: Sequence[tuple[Equation, list[str]]]) -> Chain | None:
        waiting = list(forms)
        while waiting:
            drawn = {member.variable for move in self.moves for member in move}
            form = max(waiting, key=lambda form: min(2, len(drawn & form.warps.keys())))
            waiting.remove(form)
            if not self._add(form):
                return None
        for equation, (x, family) in loose:
            member = next((m for move in self.moves for m in move if m.variable in equation.names), None)
            if member is None or not is_monotonic(member.warp, member.bounds):
                return None
            self.junction = Junction(member, x, family, equation.residual)
        moves = tuple(Move(tuple(move), tuple(move.values())) for move in self.moves)
        methods = {form.method for form in forms} | ({"curves"} if self.junction else set())
        return Chain(moves, self.junction, weakest(methods), all(form.exact for form in forms))

    def _add(self, form: Separation) -> bool:
        warps = {name: form.warps[name] for name in self.names if name in form.warps}
        # Join the move that already holds most of this equation's terms.
        matches = [(move, dict(self._matches(move, warps))) for move in self.moves]
        move, shared = max(matches, key=lambda match: len(match[1]), default=({}, {}))
        constant = form.constant + sum(offset for _, offset in shared.values())
        done = [term for term, _ in shared.values()]
        rest = [(1.0, self._scale(name, warp)) for name, warp in warps.items() if name not in shared]
        if form.joint is not None:
            joint = self._joint(form.joint)
            if joint is None:
                return False
            rest.insert(0, (1.0, joint))
        rest = self._ordered(rest, fixed=form.joint is not None, alone=not done)
        if len(done) < 2:
            done, rest = (done + rest)[:2], (done + rest)[2:]
            move = self._open(done)
        while rest:
            total = sum((weight * move[member] for weight, member in done), np.zeros(3))
            if len(rest) == 1:
                move[rest[0][1]] = -(total + np.array([0, 0, constant])) / rest[0][0]
                break
            pivot = self._pivot(done, rest, constant)
            move[pivot] = total
            done, rest = [(1.0, pivot), rest[0]], rest[1:]
            move = self._open(done)
        return True

    def _ordered(self, terms: list[_Term], fixed: bool, alone: bool) -> list[_Term]:
        """Four terms pair up in three ways. More go as given, from narrow to wide, or with the wide ones amid."""
        kept = fixed or (alone and len(terms) <= 4)
        head, tail = terms[:kept], terms[kept:]
        if len(tail) <= 3:
            return head + [tail[(k + self.turn) % len(tail)] for k in range(len(tail))]
        rising = sorted(tail, key=lambda term: round(np.ptp(term[1].span), 6))
        return head + [tail, rising, rising[::2] + rising[1::2][::-1]][self.turn]

    def _open(self, terms: Sequence[_Term]) -> dict[Member, Array]:
        self.moves.append({member: row for (_, member), row in zip(terms, np.eye(3), strict=False)})
        return self.moves[-1]

    def _matches(
        self, move: Mapping[Member, Array], warps: Mapping[str, Warp]
    ) -> Iterator[tuple[str, tuple[_Term, float]]]:
        for member in move:
            if member.variable in warps and (
                ratio := linear_coefficients(warps[member.variable], member.warp, member.bounds)
            ):
                yield member.variable, ((ratio[0], member), ratio[1])

    def _scale(self, name: str, warp: Warp) -> Member:
        bounds = self.relation.ranges[name]
        levels = warp(np.ravel(monotonic_ranges(warp, bounds)))
        return Member(name, bounds, warp, (levels.min(), levels.max()), lambda case: warp(case[name]))

    def _new_pivot(self, span: Range, level: Level) -> Member:
        self.pivots += 1
        return Member(f"{PIVOT}{self.pivots}", span, np.positive, span, level)

    def _pivot(self, done: Sequence[_Term], rest: Sequence[_Term], constant: float) -> Member:
        """It need only reach as far as the terms before it and those after it both allow."""
        before, after = (
            sum(np.sort(weight * np.array(m.span)) for weight, m in terms) + np.zeros(2) for terms in (done, rest)
        )
        span = max(before[0], -after[1] - constant), min(before[1], -after[0] - constant)
        return self._new_pivot(
            span, lambda case: np.sum([weight * member.level(case) for weight, member in done], axis=0)
        )

    def _joint(self, expression: Expression) -> Member | None:
        x, family = (name for name in self.names if name in expression.names)
        levels = evaluate(expression, lattice_cases(self.relation, [x, family], 32**2)).reshape(32, 32)
        # A logarithm of what passes through zero would fold both signs into one; a finer lattice finds its pole.
        finer = evaluate(expression, lattice_cases(self.relation, [x, family], 101**2))
        if not np.isfinite(levels).all() or not np.ptp(finer) < 1.02 * np.ptp(levels):
            return None
        if np.ptp(levels, axis=0).mean() > 1.01 * np.ptp(levels, axis=1).mean():  # the stronger one spreads the curves
            x, family = family, x
        member = self._new_pivot((levels.min(), levels.max()), lambda case: evaluate(expression, case))
        self.junction = Junction(member, x, family, call(SUBTRACT, expression, Name(member.variable)))
        return member
