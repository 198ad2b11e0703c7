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
    builtin_name,
    call,
    constant_value,
    evaluate,
    terms,
)
from abaque.units.definitions import CONSTANTS
from abaque.units.dimensions.coefficients import Numbers, is_pi_multiple
from abaque.units.registry import Measure

SINES = ("sin", "cos", "tan", "cot")
ARCS = ("asin", "acos", "atan", "atan2")
_LIKE_SUMS = ("min", "max", "abs")
_HIGHEST_POWER = 12  # beyond it, only a pure number is raised
_Key = TypeVar("_Key")


@dataclass(frozen=True)
class Monomial:
    """A product of powers of names and numbers, which stands for an expression as far as its unit goes."""

    names: Mapping[str, float] = field(default_factory=dict)  # each with its power
    numbers: Numbers = field(default_factory=dict)
    arcs: float = 0  # the power of the inverse sines in it, which are angles in any unit

    def times(self, other: Monomial, power: float = 1) -> Monomial:
        """Return this product multiplied by other^power."""
        names, numbers = _add_powers(self.names, other.names, power), _add_powers(self.numbers, other.numbers, power)
        return Monomial(names, numbers, self.arcs + power * other.arcs)


def _add_powers(first: Mapping[_Key, float], second: Mapping[_Key, float], times: float) -> dict[_Key, float]:
    """Return first + times · second, key by key, without the keys that come to zero."""
    powers = {key: first.get(key, 0) + times * second.get(key, 0) for key in (*first, *second)}
    return {key: power for key, power in powers.items() if abs(power) > 1e-9}


def number_term(value: float) -> Monomial:
    """Return a number as a product of powers with no names, ignoring its sign: 2.5 gives the numbers {2.5: 1}.

    0 and 1 give the empty product, and 0.01 gives {100: −1}.
    """
    size = abs(value)
    if size == 1 or not 1e-50 < size < 1e50:
        return Monomial()
    return Monomial(numbers={100: -1} if size == 0.01 else {size: 1})


def _stand_in_value(name: str) -> float:
    """Return an arbitrary value near 1.4 to use for a name in an exponent. The same name always gets the same value."""
    return 1.3 + sum(map(ord, name)) % 17 / 71


def _join_power_of_ten(left: Expression, right: Expression) -> Expression | None:
    """Return left · right with digits and a power of ten merged, as m·3·10^8 into m·3e8; or None.

    It is None unless the merged number is a known physical constant.
    """
    is_product = isinstance(left, Call) and left.function is MULTIPLY
    *others, digits = left.arguments if isinstance(left, Call) and is_product else [left]
    is_power_of_ten = (
        isinstance(right, Call)
        and right.function is POWER
        and not right.names
        and constant_value(right.arguments[0]) == 10
    )
    if not is_power_of_ten or not isinstance(digits, Number) or is_pi_multiple(digits.value):
        return None
    number = Number(float(f"{digits.value * constant_value(right):.12g}"))
    if not any(known.is_surely(number.value) for known in CONSTANTS):
        return None
    return call(MULTIPLY, others[0], number) if others else number


@dataclass(frozen=True)
class Balance:
    """A product from an equation that must be a pure number, if the equation's dimensions agree.

    By its `role`, `term` is a summand over the leading one of its sum, the leading summand over a bare number, or the
    argument of a function or of a sine.
    """

    term: Monomial
    role: Literal["summand", "bare", "argument", "sine"]
    summand: Monomial = field(default_factory=Monomial)  # the summand itself
    bare_number: float = 0  # a number that stands alone in the same sum


@dataclass
class BalanceFinder:
    """A walk through an expression that collects its balances, and notes the names whose unit it fixes."""

    measure: Callable[[Monomial], Measure]
    has_unit: Callable[[str], bool]
    balances: list[Balance] = field(default_factory=list)
    fixed_unit_names: set[str] = field(default_factory=set)  # a bare number or a table is in the unit of these names
    table_arguments: set[str] = field(default_factory=set)  # the names that are passed to a table or a Python function

    def visit_equation(self, equation: Equation) -> BalanceFinder:
        """Add to `balances` each product in the equation that should have no unit, as v·t/s in s = v·t; return self."""
        self.visit(equation.residual)
        return self

    def visit(self, node: Expression) -> Monomial:
        """Return a product of powers of names and numbers that has the same unit as the expression: x for x + 2·y.

        The products inside it that should have no unit, here 2·y/x, are added to `balances`.
        """
        if isinstance(node, Name):
            return Monomial({node.name: 1})
        if not isinstance(node, Call):
            return number_term(node.value)
        function, arguments = node.function, node.arguments
        if function is MULTIPLY and (joined := _join_power_of_ten(*arguments)):
            return self.visit(joined)
        if function in (MULTIPLY, DIVIDE):
            return self.visit(arguments[0]).times(self.visit(arguments[1]), 1 if function is MULTIPLY else -1)
        if function is POWER:
            return self._visit_power(*arguments)
        if function in (ADD, SUBTRACT, NEGATE):
            return (
                self._visit_sum([summand for _, summand in terms(node)])
                if node.names
                else number_term(constant_value(node))
            )
        if is_comparison(node):
            self._visit_sum(arguments)
            return Monomial()
        if function in (AND, OR):
            return self.visit(arguments[0]).times(self.visit(arguments[1]))
        if function is IF:
            self.visit(arguments[0])
            return self._visit_sum(arguments[1:])
        if not builtin_name(node):
            # A table or a caller's function has units of its own, which we cannot know.
            self.fixed_unit_names |= node.names
            self.table_arguments |= node.names
            return Monomial({f"{function.name}()": 1})
        if function.name in ROOTS:
            return Monomial().times(self.visit(arguments[0]), 1 / ROOTS[function.name])
        if function.name == "atan2":
            self._visit_sum(arguments)
            return Monomial(arcs=1)
        if function.name in _LIKE_SUMS:
            return self._visit_sum(arguments)
        self.balances.append(Balance(self.visit(arguments[0]), "sine" if function.name in SINES else "argument"))
        return Monomial(arcs=1 if function.name in ARCS else 0)

    def leading_summand(self, summands: Sequence[Monomial]) -> Monomial:
        """Return the term of a sum that shows its unit best: one that has a unit, and the fewest numbers."""

        def vagueness(term: Monomial) -> tuple[bool, bool, int, int]:
            return not any(map(self.has_unit, term.names)), bool(term.arcs), len(term.numbers), len(term.names)

        return min(summands, key=vagueness)

    def _visit_power(self, base: Expression, exponent: Expression) -> Monomial:
        """Return a product of powers of names and numbers with the unit of base^exponent; empty if it has none.

        What must have no unit, such as a variable exponent, is added to `balances`.
        """
        if not exponent.names and not base.names and constant_value(base) == 10:
            return number_term(constant_value(call(POWER, base, exponent)))
        if exponent.names:
            periods = self.visit(exponent)
            rate = self._growth_rate(base) if self.measure(periods).dimensions == {"second": 1} else None
            self.balances.append(Balance(periods.times(rate or Monomial()), "argument"))
            if rate:
                self.visit(base)
                return Monomial()
            if not base.names:
                return Monomial()
        power = float(evaluate(exponent, {name: _stand_in_value(name) for name in exponent.names}))
        inner = self.visit(base)
        if all(abs(power * inner_power) <= _HIGHEST_POWER for inner_power in (1, *inner.names.values())):
            return Monomial().times(inner, power)
        self.balances.append(Balance(inner, "argument"))
        return Monomial()

    def _growth_rate(self, base: Expression) -> Monomial | None:
        """Return the r of a base of the form 1 + r, as a product of names and numbers; None for any other base.

        In (1 + r)^t with a time t, it is r·t that must have no unit.
        """
        summands = [summand for _, summand in terms(base)]
        rates = [summand for summand in summands if summand.names]
        is_growth = len(summands) == 2 and len(rates) == 1
        return BalanceFinder(self.measure, self.has_unit).visit(rates[0]) if is_growth else None

    def _visit_sum(self, summands: Sequence[Expression]) -> Monomial:
        """Return a product of names and numbers with the sum's unit, which is usually its plainest term.

        Each other term divided by that one should have no unit, and is added to `balances`.
        """
        named = [self.visit(summand) for summand in summands if summand.names]
        bare = max((abs(constant_value(summand)) for summand in summands if not summand.names), default=0)
        if not named:
            return number_term(bare)
        lead = self.leading_summand(named)
        self.balances += [Balance(term.times(lead, -1), "summand", term, bare) for term in named if term is not lead]
        if not bare:
            return lead
        self.balances.append(Balance(lead.times(number_term(bare), -1), "bare", lead, bare))
        measure = self.measure(lead)
        lone = len(lead.names) == 1 and not lead.numbers
        in_degrees = (measure.radians or lead.arcs) and not is_pi_multiple(bare)
        bare_has_unit = (
            measure.dimensions or measure.labels or in_degrees or (lone and bare != 1 and not measure.radians)
        )
        if not bare_has_unit:
            return number_term(bare)
        self.fixed_unit_names |= lead.names.keys()
        # 1 + 0.004·T is a pure number, whereas 273 + T is a temperature.
        return Monomial() if bare == 1 and not lone else lead
