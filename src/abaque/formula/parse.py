"""Text to expression trees. Python's own parser is not used: it reserves `lambda`, and a formula never runs code."""

import math
import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from abaque.errors import ChartError, quoted, unknown
from abaque.formula.expression import (
    ADD,
    DIVIDE,
    FUNCTIONS,
    MULTIPLY,
    NEGATE,
    POWER,
    SUBTRACT,
    Call,
    Condition,
    Equation,
    Expression,
    Function,
    Name,
    Number,
    call,
    constant,
    walk,
)

_MAX_LENGTH = 1000
_MAX_DEPTH = 50

RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻"
LOWERED = str.maketrans(RAISED, "0123456789-")
NAME = rf"[^\W\d{RAISED}][^\W{RAISED}]*"
_TOKEN = re.compile(
    rf"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)|(?P<raised>⁻?[{RAISED[:-1]}]+)"
    rf"|(?P<name>{NAME})|(?P<sign>\*\*|[<>=]=|\S)"
)
_SPELLINGS = {"**": "^", "×": "*", "·": "*", "⋅": "*", "÷": "/", "−": "-", "–": "-", "≤": "<=", "≥": ">=", "==": "="}
_OPERATORS = {function.name: function for function in (ADD, SUBTRACT, MULTIPLY, DIVIDE)}


@dataclass(frozen=True)
class Vocabulary:
    """What a chart adds to the language."""

    tables: Mapping[str, Function] = field(default_factory=dict)
    declared: Collection[str] = ()  # may take over the name `pi`


def parse_equation(text: str, vocabulary: Vocabulary | None = None) -> Equation:
    sides, signs = _Parser(text, vocabulary or Vocabulary()).chain()
    if signs != ("=",):
        raise ChartError(f"{quoted(text)} is not an equation; it needs exactly one '=', as in P = U^2 / R")
    return Equation(*sides)


def parse_condition(text: str, vocabulary: Vocabulary | None = None) -> Condition:
    operands, signs = _Parser(text, vocabulary or Vocabulary()).chain()
    if not signs or "=" in signs:
        raise ChartError(f"{quoted(text)} is not a limit; compare with < or >, as in 0.01 <= D <= 1")
    return Condition(operands, signs)


def refuse_infinite(expression: Expression, text: str) -> None:
    for node in walk(expression):
        if not node.names and not math.isfinite(constant(node)):
            raise ChartError(f"a constant part of {quoted(text)} is too large (limit 1e308) or has no real value")


@dataclass(frozen=True)
class _Token:
    kind: str
    text: str
    column: int


class _Parser:
    def __init__(self, text: str, vocabulary: Vocabulary) -> None:
        if len(text) > _MAX_LENGTH:
            raise ChartError(f"the formula is longer than the limit of {_MAX_LENGTH} characters")
        self.text = text
        self.vocabulary = vocabulary
        found = [_Token(str(m.lastgroup), _SPELLINGS.get(m[0], m[0]), m.start() + 1) for m in _TOKEN.finditer(text)]
        self.tokens = [_Token("end", "", len(text) + 1), *reversed(found)]
        self.nesting = 0

    def chain(self) -> tuple[tuple[Expression, ...], tuple[str, ...]]:
        operands, signs = [self.sum()], []
        while sign := self.take("=", "<", "<=", ">", ">="):
            signs.append(sign)
            operands.append(self.sum())
        if self.tokens[-1].kind != "end":
            raise self.unexpected("an operator")
        for operand in operands:
            refuse_infinite(operand, self.text)
        return tuple(operands), tuple(signs)

    def take(self, *signs: str) -> str:
        return self.tokens.pop().text if self.tokens[-1].text in signs else ""

    def sum(self) -> Expression:
        result = self.product()
        while sign := self.take("+", "-"):
            result = self.shallow(call(_OPERATORS[sign], result, self.product()))
        return result

    def product(self) -> Expression:
        result = self.signed()
        while sign := self.take("*", "/"):
            result = self.shallow(call(_OPERATORS[sign], result, self.signed()))
        return result

    def signed(self) -> Expression:
        self.nesting += 1
        if self.nesting > _MAX_DEPTH:
            raise self.too_deep()
        if self.take("-"):
            result: Expression = call(NEGATE, self.signed())
        elif self.take("+"):
            result = self.signed()
        elif self.take("√"):
            result = call("sqrt", self.signed())
        else:
            result = self.atom()
            if self.tokens[-1].kind == "raised":
                digits = self.tokens.pop().text.translate(LOWERED)
                result = call(POWER, result, Number(float(digits), digits))
            if self.take("^"):
                result = call(POWER, result, self.signed())
        self.nesting -= 1
        return self.shallow(result)

    def atom(self) -> Expression:
        if self.take("("):
            inner = self.sum()
            self.close()
            return inner
        if self.tokens[-1].kind not in ("number", "name"):
            raise self.unexpected("a number, a name or '('")
        token = self.tokens.pop()
        if token.kind == "number":
            return Number(float(token.text), token.text)
        if self.take("("):
            return self.application(token.text)
        if token.text in ("pi", "π") and token.text not in self.vocabulary.declared:
            return Number(math.pi, "π")
        return Name(token.text)

    def application(self, name: str) -> Call:
        functions = {**FUNCTIONS, **self.vocabulary.tables}
        function = functions.get(name) or FUNCTIONS.get(name.replace("arc", "a", 1))
        if function is None:
            if name == "log":
                raise ChartError(f"'log' is ambiguous in {quoted(self.text)}; write ln or log10")
            if name in self.vocabulary.declared or len(name) == 1:
                raise ChartError(
                    f"'{name}' is not a function in {quoted(self.text)}; to multiply, write {name} * (...)"
                )
            raise unknown("function", name, functions)
        arguments = [self.sum()]
        while self.take(","):
            arguments.append(self.sum())
        self.close()
        if len(arguments) != (function.arity or max(2, len(arguments))):
            wanted = "one argument" if function.arity == 1 else f"{function.arity or 'two or more'} arguments"
            raise ChartError(f"{name} takes {wanted}, not {len(arguments)}, in {quoted(self.text)}")
        return Call(function, tuple(arguments))

    def close(self) -> None:
        if not self.take(")"):
            raise self.unexpected("an operator or ')'")

    def shallow(self, expression: Expression) -> Expression:
        if expression.depth > _MAX_DEPTH:
            raise self.too_deep()
        return expression

    def too_deep(self) -> ChartError:
        return ChartError(f"the formula is nested deeper than the limit of {_MAX_DEPTH}; split it into equations")

    def unexpected(self, wanted: str) -> ChartError:
        token = self.tokens[-1]
        advice = ""
        if token.text == ",":
            advice = "; write decimals with a point"
        elif token.kind in ("name", "number") or token.text in ("(", "√"):
            advice = "; write * to multiply"
        found = "the end" if token.kind == "end" else quoted(token.text)
        return ChartError(
            f"syntax error at column {token.column} of {quoted(self.text)}: expected {wanted}, found {found}{advice}"
        )
