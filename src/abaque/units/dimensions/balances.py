"""An equation taken apart into balances: products of names and numbers that must each be a pure number."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, TypeVar

from abaque.formula.algebra import ROOTS
from abaque.formula.conditional import AND, IF, OR, is_comparison
from abaque.formula.expression import (
    ADD,
    DIVIDE,
    MULTIPLY,
    NEGATE,
    POWER,
    SUBTRACT,
    Call,
    Equation,
    Expression,
    Name,
    Number,
    builtin,
    call,
    constant,
    evaluate,
    terms,
)
from abaque.units.dimensions.coefficients import Numbers, is_of_pi
from abaque.units.names import CONSTANTS
from abaque.units.registry import Measure

SINES = ("sin", "cos", "tan", "cot")
ARCS = ("asin", "acos", "atan", "atan2")
_LIKE_SUMS = ("min", "max", "abs")
_HIGHEST_POWER = 12  # beyond it, only a pure number is raised
_Key = TypeVar("_Key")


@dataclass(frozen=True)
class Monomial:
    names: Mapping[str, float] = field(default_factory=dict)  # each with its power
    numbers: Numbers = field(default_factory=dict)
    arcs: float = 0  # the power of the inverse sines in it, which are angles in any unit

    def times(self, other: Monomial, power: float = 1) -> Monomial:
        names, numbers = _summed(self.names, other.names, power), _summed(self.numbers, other.numbers, power)
        return Monomial(names, numbers, self.arcs + power * other.arcs)


def _summed(first: Mapping[_Key, float], second: Mapping[_Key, float], times: float) -> dict[_Key, float]:
    powers = {key: first.get(key, 0) + times * second.get(key, 0) for key in (*first, *second)}
    return {key: power for key, power in powers.items() if abs(power) > 1e-9}


def number_term(value: float) -> Monomial:
    size = abs(value)
    if size == 1 or not 1e-50 < size < 1e50:
        return Monomial()
    return Monomial(numbers={100: -1} if size == 0.01 else {size: 1})


def _with_power_of_ten(left: Expression, right: Expression) -> Expression | None:
    """The product with 3·10^8 as one number, where that is a physical constant. Else None."""
    is_product = isinstance(left, Call) and left.function is MULTIPLY
    *others, digits = left.arguments if isinstance(left, Call) and is_product else [left]
    is_power_of_ten = (
        isinstance(right, Call) and right.function is POWER and not right.names and constant(right.arguments[0]) == 10
    )
    if not is_power_of_ten or not isinstance(digits, Number) or is_of_pi(digits.value):
        return None
    number = Number(float(f"{digits.value * constant(right):.12g}"))
    if not any(known.is_surely(number.value) for known in CONSTANTS):
        return None
    return call(MULTIPLY, others[0], number) if others else number


@dataclass(frozen=True)
class Balance:
    """`term` is a summand over the leading one of its sum, a summand over a bare number, or a function's argument."""

    term: Monomial
    role: Literal["summand", "bare", "argument", "sine"]
    own: Monomial = field(default_factory=Monomial)  # the summand itself
    bare: float = 0  # a number that stands alone in the same sum


@dataclass
class BalanceFinder:
    """One walk through an expression."""

    measure: Callable[[Monomial], Measure]
    has_unit: Callable[[str], bool]
    balances: list[Balance] = field(default_factory=list)
    anchored: set[str] = field(default_factory=set)  # a bare number or a table is in the unit of these names
    tabled: set[str] = field(default_factory=set)

    def of(self, equation: Equation) -> BalanceFinder:
        self.term(equation.residual)
        return self

    def term(self, node: Expression) -> Monomial:
        if isinstance(node, Name):
            return Monomial({node.name: 1})
        if not isinstance(node, Call):
            return number_term(node.value)
        function, arguments = node.function, node.arguments
        if function is MULTIPLY and (joined := _with_power_of_ten(*arguments)):
            return self.term(joined)
        if function in (MULTIPLY, DIVIDE):
            return self.term(arguments[0]).times(self.term(arguments[1]), 1 if function is MULTIPLY else -1)
        if function is POWER:
            return self._power(*arguments)
        if function in (ADD, SUBTRACT, NEGATE):
            return self._sum([summand for _, summand in terms(node)]) if node.names else number_term(constant(node))
        if is_comparison(node):
            self._sum(arguments)
            return Monomial()
        if function in (AND, OR):
            return self.term(arguments[0]).times(self.term(arguments[1]))
        if function is IF:
            self.term(arguments[0])
            return self._sum(arguments[1:])
        if not builtin(node):
            # A table or a caller's function has units of its own, which we cannot know.
            self.anchored |= node.names
            self.tabled |= node.names
            return Monomial({f"{function.name}()": 1})
        if function.name in ROOTS:
            return Monomial().times(self.term(arguments[0]), 1 / ROOTS[function.name])
        if function.name == "atan2":
            self._sum(arguments)
            return Monomial(arcs=1)
        if function.name in _LIKE_SUMS:
            return self._sum(arguments)
        self.balances.append(Balance(self.term(arguments[0]), "sine" if function.name in SINES else "argument"))
        return Monomial(arcs=function.name in ARCS)

    def leading(self, summands: Sequence[Monomial]) -> Monomial:
        """The summand that says most plainly in which unit the sum is."""

        def vagueness(term: Monomial) -> tuple[bool, bool, int, int]:
            return not any(map(self.has_unit, term.names)), bool(term.arcs), len(term.numbers), len(term.names)

        return min(summands, key=vagueness)

    def _power(self, base: Expression, exponent: Expression) -> Monomial:
        if not exponent.names and not base.names and constant(base) == 10:
            return number_term(constant(call(POWER, base, exponent)))
        if exponent.names:
            periods = self.term(exponent)
            rate = self._rate_in(base) if self.measure(periods).dimensions == {"second": 1} else None
            self.balances.append(Balance(periods.times(rate or Monomial()), "argument"))
            if rate:
                self.term(base)
                return Monomial()
            if not base.names:
                return Monomial()
        # Any value serves for a name in an exponent, so long as V1^k and V2^k get the same.
        power = float(evaluate(exponent, {name: 1.3 + sum(map(ord, name)) % 17 / 71 for name in exponent.names}))
        inner = self.term(base)
        if all(abs(power * own) <= _HIGHEST_POWER for own in (1, *inner.names.values())):
            return Monomial().times(inner, power)
        self.balances.append(Balance(inner, "argument"))
        return Monomial()

    def _rate_in(self, base: Expression) -> Monomial | None:
        """The r of (1 + r)^t. Where t is a time, it is their product that must be a pure number."""
        summands = [summand for _, summand in terms(base)]
        rates = [summand for summand in summands if summand.names]
        is_growth = len(summands) == 2 and len(rates) == 1
        return BalanceFinder(self.measure, self.has_unit).term(rates[0]) if is_growth else None

    def _sum(self, summands: Sequence[Expression]) -> Monomial:
        named = [self.term(summand) for summand in summands if summand.names]
        bare = max((abs(constant(summand)) for summand in summands if not summand.names), default=0)
        if not named:
            return number_term(bare)
        lead = self.leading(named)
        self.balances += [Balance(term.times(lead, -1), "summand", term, bare) for term in named if term is not lead]
        if not bare:
            return lead
        self.balances.append(Balance(lead.times(number_term(bare), -1), "bare", lead, bare))
        measure = self.measure(lead)
        lone = len(lead.names) == 1 and not lead.numbers
        in_degrees = (measure.radians or lead.arcs) and not is_of_pi(bare)
        if not (measure.dimensions or measure.labels or in_degrees or (lone and bare != 1 and not measure.radians)):
            return number_term(bare)
        self.anchored |= lead.names.keys()
        # 1 + 0.004·T is a pure number, whereas 273 + T is a temperature.
        return Monomial() if bare == 1 and not lone else lead
