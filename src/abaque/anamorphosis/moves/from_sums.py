"""Equations that are sums of one term for each variable, as moves that share their pivots and scales.

Several results can then stand on one ruler line, which no tree of joints allows.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import combinations
from typing import NamedTuple, TypeAlias

import numpy as np

from abaque.anamorphosis.moves.way import Column, Junction, Level, Member, Move, Way
from abaque.anamorphosis.scales.warp import Warp, is_monotonic, linear_coefficients, monotonic_ranges
from abaque.anamorphosis.separating.algebraic import Separation, separate, weakest
from abaque.anamorphosis.separating.numerical import separate_numerically
from abaque.formula.expression import SUBTRACT, Array, Equation, Expression, Name, call, evaluate
from abaque.formula.relation import Relation
from abaque.formula.sampling import Range
from abaque.spec.ranges import lattice_cases

_ORDERS = 3  # of a long sum's terms that are tried
_LATTICE, _FINER_LATTICE = 32, 101  # values of each variable of a junction
_POLE_GROWTH = 1.02  # of a junction's span on the finer lattice; more shows a pole between the points
_CLEARLY_STRONGER = 1.01  # so that rounding never decides which variable gets the curves

_Rows: TypeAlias = dict[Member, Array]  # a move in the making


class _Term(NamedTuple):
    """A member's level times a weight, in a sum."""

    weight: float
    member: Member


class _Tangled(NamedTuple):
    """An equation of three names that is no sum. Two of them stand in no other equation, and go on a small grid."""

    equation: Equation
    private: Sequence[str]


def ways_of_equations(
    relation: Relation, names: Sequence[str], suits: Callable[[Warp, Range], bool], numerically: bool = True
) -> list[Way]:
    """Return a few ways through the equations among the names, which come inputs first; none if they are no sums.

    Each term must pass `suits`. With `numerically`, terms may be fitted. One pair of variables may stay tangled.
    """
    equations = sorted(relation.equations_among(names), key=lambda equation: len(equation.names))
    forms, tangled = [], []
    for equation in equations:
        used = [name for name in names if name in equation.names]
        private = [name for name in used if sum(name in other.names for other in equations) == 1]
        pairs = sorted(combinations(private, 2), key=lambda pair: used[-1] in pair)  # by preference two inputs
        paired = (separate(equation, relation, suits, frozenset(pair)) for pair in pairs)
        form = separate(equation, relation, suits) or (next(filter(None, paired), None) if len(used) > 3 else None)
        if numerically and (form is None or form.joint is not None):
            form = separate_numerically(relation, used) or form
        if form and _term_count(form) >= 3:
            forms.append(form)
        elif len(used) == 3 and len(private) == 2:
            tangled.append(_Tangled(equation, private))
        else:
            return []
    if not forms or len(tangled) + sum(form.joint is not None for form in forms) > 1:
        return []
    return ways_of_sums(relation, names, forms, tangled)


def ways_of_sums(
    relation: Relation, names: Sequence[str], forms: Sequence[Separation], tangled: Sequence[_Tangled] = ()
) -> list[Way]:
    """Return a few ways through these sums, with their terms in different orders."""
    orders = _ORDERS if max(map(_term_count, forms)) > 3 else 1
    built = (_Builder(relation, names, order).build(forms, tangled) for order in range(orders))
    return [way for way in built if way]


def _term_count(form: Separation) -> int:
    """Return the number of terms in the sum."""
    return len(form.warps) + (form.joint is not None)


class _Builder:
    """Gathers the moves of several sums. `order` says which of the orders of a long sum's terms it takes."""

    def __init__(self, relation: Relation, names: Sequence[str], order: int) -> None:
        self.relation, self.names, self.order = relation, names, order
        self.moves: list[_Rows] = []
        self.junction: Junction | None = None
        self.pivots = 0

    def build(self, forms: Sequence[Separation], tangled: Sequence[_Tangled]) -> Way | None:
        """Return the way through all these equations, or None if a small grid that it needs cannot be drawn."""
        waiting = list(forms)
        while waiting:
            drawn = {member.variable for move in self.moves for member in move}
            form = max(waiting, key=lambda form: min(2, len(drawn & form.warps.keys())))
            waiting.remove(form)
            if not self._add_sum(form):
                return None
        column = Column(()).with_moves(Move(tuple(move), tuple(move.values())) for move in self.moves)
        for equation, (x, family) in tangled:
            member = next((member for member in column.members if member.variable in equation.names), None)
            if member is None or not is_monotonic(member.warp, member.bounds):
                return None
            self.junction = Junction(member, x, family, equation.residual)
        methods = {form.method for form in forms} | ({"curves"} if self.junction else set())
        return Way((column,), self.junction, weakest(methods), all(form.exact for form in forms))

    def _add_sum(self, form: Separation) -> bool:
        """Add the moves of one sum, and return whether that could be done.

        It starts on the move that already holds most of its terms, and takes in one more term with each move.
        """
        warps = {name: form.warps[name] for name in self.names if name in form.warps}
        matches = [(move, dict(self._shared_terms(move, warps))) for move in self.moves]
        move, shared = max(matches, key=lambda match: len(match[1]), default=({}, {}))
        constant = form.constant + sum(offset for _, offset in shared.values())
        done = [term for term, _ in shared.values()]
        rest = [_Term(1.0, self._scale(name, warp)) for name, warp in warps.items() if name not in shared]
        if form.joint is not None:
            joint = self._junction_member(form.joint)
            if joint is None:
                return False
            rest.insert(0, _Term(1.0, joint))
        rest = self._ordered(rest, keeps_first=form.joint is not None or (not done and len(rest) <= 4))
        if len(done) < 2:
            done, rest = (done + rest)[:2], (done + rest)[2:]
            move = self._start_move(done)
        while rest:
            total = sum((weight * move[member] for weight, member in done), np.zeros(3))
            following, *after = rest
            if not after:
                move[following.member] = -(total + np.array([0, 0, constant])) / following.weight
                break
            pivot = self._pivot_between(done, rest, constant)
            move[pivot] = total
            done, rest = [_Term(1.0, pivot), following], after
            move = self._start_move(done)
        return True

    def _ordered(self, terms: list[_Term], keeps_first: bool) -> list[_Term]:
        """Return the terms in this builder's order.

        Up to three take turns at coming first. More go as given, from narrow to wide, or with the wide ones amid.
        """
        head, tail = terms[:keeps_first], terms[keeps_first:]
        if len(tail) <= 3:
            return head + [tail[(index + self.order) % len(tail)] for index in range(len(tail))]
        rising = sorted(tail, key=lambda term: round(np.ptp(term.member.span), 6))
        return head + [tail, rising, rising[::2] + rising[1::2][::-1]][self.order]

    def _start_move(self, terms: Sequence[_Term]) -> _Rows:
        """Add a move that these two terms fix, and return it."""
        self.moves.append({term.member: row for term, row in zip(terms, np.eye(3), strict=False)})
        return self.moves[-1]

    def _shared_terms(self, move: _Rows, warps: Mapping[str, Warp]) -> Iterator[tuple[str, tuple[_Term, float]]]:
        """Yield (name, (term, offset)) for each member of the move whose graduation serves for one of the warps."""
        for member in (member for member in move if member.variable in warps):
            if ratio := linear_coefficients(warps[member.variable], member.warp, member.bounds):
                yield member.variable, (_Term(ratio[0], member), ratio[1])

    def _scale(self, name: str, warp: Warp) -> Member:
        """Return the member for a variable under this warp."""
        bounds = self.relation.ranges[name]
        levels = warp(np.ravel(monotonic_ranges(warp, bounds)))
        return Member(name, bounds, warp, (levels.min(), levels.max()), lambda case: warp(case[name]))

    def _pivot(self, span: Range, level: Level) -> Member:
        """Return the next pivot."""
        self.pivots += 1
        return Member.new_pivot(self.pivots, span, level)

    def _pivot_between(self, done: Sequence[_Term], rest: Sequence[_Term], constant: float) -> Member:
        """Return the pivot for the sum of the terms `done`, only as long as they and the `rest` both allow."""
        before, after = (
            sum(np.sort(weight * np.array(member.span)) for weight, member in terms) + np.zeros(2)
            for terms in (done, rest)
        )
        span = max(before[0], -after[1] - constant), min(before[1], -after[0] - constant)
        return self._pivot(span, lambda case: np.sum([weight * member.level(case) for weight, member in done], axis=0))

    def _junction_member(self, term: Expression) -> Member | None:
        """Make a junction of a term in two variables, and return its pivot; None if the term has a pole."""
        x, family = (name for name in self.names if name in term.names)
        levels = evaluate(term, lattice_cases(self.relation, [x, family], _LATTICE**2)).reshape(_LATTICE, _LATTICE)
        # A logarithm of what passes through zero would fold both signs into one.
        finer = evaluate(term, lattice_cases(self.relation, [x, family], _FINER_LATTICE**2))
        if not np.isfinite(levels).all() or not np.ptp(finer) < _POLE_GROWTH * np.ptp(levels):
            return None
        if np.ptp(levels, axis=0).mean() > _CLEARLY_STRONGER * np.ptp(levels, axis=1).mean():
            x, family = family, x  # the stronger one spreads the curves
        member = self._pivot((levels.min(), levels.max()), lambda case: evaluate(term, case))
        self.junction = Junction(member, x, family, call(SUBTRACT, term, Name(member.variable)))
        return member
