"""A formula taken apart into stages, each a sum, a product, or any function of two variables."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import reduce
from typing import TypeAlias

from abaque.formula.conditional import AND, OR, is_comparison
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
    Function,
    Name,
    Number,
    call,
    replace_subexpression,
    terms,
    walk,
)

_Operands: TypeAlias = list[tuple[float, Expression]]  # each with its sign in a sum, or its power ±1 in a product
_ASSOCIATIVE = ("min", "max")


class InseparableError(Exception):
    """More than two variables meet in one function, or round an unknown that cannot be isolated."""


@dataclass(frozen=True)
class Stage:
    result: str
    inputs: tuple[str, ...]
    equation: Equation


@dataclass(frozen=True)
class Widths:
    """The most operands that one stage takes."""

    sum: int
    product: int
    whole_pairs: bool = True  # any function of two variables is one stage, as it is on a grid


@dataclass
class Splitter:
    constants: frozenset[str]
    widths: Widths
    name: Callable[[Expression], str]  # for a new intermediate result
    runs_evenly: Callable[[Expression, bool], bool]  # whether one variable's term, or factor, makes a parallel scale
    stages: list[Stage] = field(default_factory=list)
    _results: dict[Expression, str] = field(default_factory=dict)

    def define(self, result: str, source: Expression | Equation) -> None:
        """Stages for a named result, from its formula or from an equation that must be searched."""
        if isinstance(source, Equation):
            equation = source
            alone, rest = sorted((source.left, source.right), key=lambda side: result not in side.names)
            if self.variables(alone) == [result] and result not in rest.names:  # as in sin h = …
                equation = Equation(alone, self._drawable(rest))
            elif len(self.variables(source.residual)) > 3:
                equation = Equation(self._around(source.left, result), self._around(source.right, result))
                if len(self.variables(equation.residual)) > 3:
                    raise InseparableError
        else:
            equation = Equation(Name(result), self._drawable(self._shared_first(_signs_outside(source))))
            self._results[source] = result
        inputs = tuple(name for name in self.variables(equation.residual) if name != result)
        self.stages.append(Stage(result, inputs, equation))

    def variables(self, node: Expression) -> list[str]:
        """In the order of writing."""
        names = (part.name for part in walk(node) if isinstance(part, Name))
        return [name for name in dict.fromkeys(names) if name not in self.constants]

    def _count(self, node: Expression) -> int:
        return len(node.names - self.constants)

    def _shared_first(self, node: Expression) -> Expression:
        """A part that stands twice and holds all uses of its variables is worked once, as in tanh(mL)/(mL)."""
        uses = Counter(walk(node))
        for part, times in uses.items() if self._count(node) > 2 else ():
            inside = Counter(walk(part))
            if (
                times > 1
                and self._count(part) > 1
                and all(uses[Name(n)] == times * inside[Name(n)] for n in self.variables(part))
            ):
                return self._shared_first(replace_subexpression(node, part, self._single(part)))
        return node

    def _single(self, node: Expression) -> Expression:
        """As a function of one variable: the result of a stage, if need be."""
        if self._count(node) <= 1 or not isinstance(node, Call):
            return node
        if is_comparison(node) or node.function in (AND, OR):  # true or false is no number to carry
            raise InseparableError
        if node in self._results:
            return Name(self._results[node])
        # A function of one value is folded into that value's next scale, but a mere factor stays with its product.
        if sum(self._count(argument) > 0 for argument in node.arguments) == 1 and node.function not in (
            MULTIPLY,
            DIVIDE,
        ):
            return Call(node.function, tuple(map(self._single, node.arguments)))
        self._results[node] = self._staged(self._drawable(node))
        return Name(self._results[node])

    def _staged(self, formula: Expression) -> str:
        if formula not in self._results:
            self._results[formula] = result = self.name(formula)
            self.stages.append(Stage(result, tuple(self.variables(formula)), Equation(Name(result), formula)))
        return self._results[formula]

    def _drawable(self, node: Expression) -> Expression:
        """What is left for one stage, once earlier ones have done the rest."""
        if self._count(node) <= (2 if self.widths.whole_pairs else 1) or not isinstance(node, Call):
            return node
        if sum(self._count(argument) > 0 for argument in node.arguments) == 1:
            return Call(node.function, tuple(map(self._drawable, node.arguments)))
        if node.function in (ADD, SUBTRACT):
            return self._split_to_max_operands(terms(node), is_product=False)
        if node.function in (MULTIPLY, DIVIDE):
            return self._split_to_max_operands(list(self._factors(node, 1)), is_product=True)
        arguments = list(map(self._single, node.arguments))
        while node.function.name in _ASSOCIATIVE and self._count(Call(node.function, tuple(arguments))) > 2:
            arguments[:2] = [self._single(Call(node.function, tuple(arguments[:2])))]
        if self._count(Call(node.function, tuple(arguments))) > 2:
            raise InseparableError
        return Call(node.function, tuple(arguments))

    def _factors(self, node: Expression, power: float) -> Iterator[tuple[float, Expression]]:
        """A power of a product comes apart too, where each factor then has a real value."""
        if isinstance(node, Call) and self._count(node) > 1:
            first, last = node.arguments[0], node.arguments[-1]
            if node.function in (MULTIPLY, DIVIDE):
                yield from self._factors(first, power)
                yield from self._factors(last, power if node.function is MULTIPLY else -power)
                return
            if node.function.name == "sqrt" or (node.function is POWER and not self._count(last)):
                inner = [
                    (own, Call(node.function, (base, *node.arguments[1:]))) for own, base in self._factors(first, power)
                ]
                if len(inner) > 1 and all(self._count(part) <= 1 and self.runs_evenly(part, True) for _, part in inner):
                    yield from inner
                    return
        yield power, node

    def _split_to_max_operands(self, operands: _Operands, is_product: bool) -> Expression:
        join = _product if is_product else _sum
        numbers = [operand for operand in operands if not self._count(operand[1])]
        groups = self._grouped([operand for operand in operands if self._count(operand[1])])
        # A pair's operands make one stage together; the variables of the rest may now turn out to be the same.
        singles = [(group[0][0], self._single(join(_relative(group)))) for group in groups]
        parts = [(group[0][0], join(_relative(group))) for group in self._grouped(singles)]
        width = self.widths.product if is_product else self.widths.sum
        while len(parts) > 2:
            even = [part for part in parts if self.runs_evenly(part[1], is_product)]
            if len(even) == len(parts) <= width:
                break
            # As many as fit in one stage, but so that the last one is not left with a single operand.
            chosen = even[: min(width, len(parts) - 1)] if len(even) > 1 else parts[:2]
            chosen = chosen[: max(2, (len(parts) + 2) // 2)] if len(even) == len(parts) else chosen
            sign = max(own for own, _ in chosen)
            result = Name(self._staged(join([(own * sign, part) for own, part in chosen])))
            parts = [(sign, result), *(part for part in parts if all(part is not other for other in chosen))]
        return join(numbers + parts if is_product else parts + numbers)

    def _grouped(self, operands: _Operands) -> list[_Operands]:
        """Those in one variable together, and with them any that holds just one more."""
        sets = [node.names - self.constants for _, node in operands]
        largest = 2 if self.widths.whole_pairs else 1
        groups: dict[frozenset[str] | int, _Operands] = {}
        for number, (own, operand) in enumerate(zip(sets, operands, strict=True)):
            pair = next((other for other in sets if len(other) == largest and own <= other), own)
            groups.setdefault(pair if len(pair) <= largest else number, []).append(operand)
        return list(groups.values())

    def _around(self, node: Expression, unknown: str) -> Expression:
        """With each largest part that is free of the unknown worked out beforehand."""
        if unknown not in node.names or self._count(node) == 1 or not isinstance(node, Call):
            return self._single(node)
        if node.function in (ADD, SUBTRACT, MULTIPLY, DIVIDE):
            is_product = node.function in (MULTIPLY, DIVIDE)
            operands, join = (list(self._factors(node, 1)), _product) if is_product else (terms(node), _sum)
            free = [operand for operand in operands if unknown not in operand[1].names]
            bound = [(own, self._around(part, unknown)) for own, part in operands if unknown in part.names]
            return join([(1, self._single(join(free))), *bound] if free else bound)
        return Call(node.function, tuple(self._around(argument, unknown) for argument in node.arguments))


def _signs_outside(node: Expression) -> Expression:
    """−(a·b) for (−a)·b, so that a stage works with the positive product."""
    if not isinstance(node, Call):
        return node
    arguments = list(map(_signs_outside, node.arguments))
    for index, argument in enumerate(arguments if node.function in (MULTIPLY, DIVIDE) else ()):
        if isinstance(argument, Call) and argument.function is NEGATE:
            arguments[index] = argument.arguments[0]
            return call(NEGATE, _signs_outside(Call(node.function, tuple(arguments))))
    return Call(node.function, tuple(arguments))


def _relative(operands: _Operands) -> _Operands:
    """With the sign of the first taken out."""
    return [(own * operands[0][0], node) for own, node in operands]


def _chained(function: Function, nodes: Sequence[Expression]) -> Expression:
    return reduce(lambda left, right: call(function, left, right), nodes)


def _sum(operands: _Operands) -> Expression:
    (sign, total), *rest = sorted(operands, key=lambda operand: -operand[0])
    total = total if sign > 0 else call(NEGATE, total)
    for sign, term in rest:
        total = call(ADD if sign > 0 else SUBTRACT, total, term)
    return total


def _product(operands: _Operands) -> Expression:
    above = [node for power, node in operands if power > 0 and node != Number(1, "1")] or [Number(1, "1")]
    below = [node for power, node in operands if power < 0]
    return call(DIVIDE, _chained(MULTIPLY, above), _chained(MULTIPLY, below)) if below else _chained(MULTIPLY, above)
