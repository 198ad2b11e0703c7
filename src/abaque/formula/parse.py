"""Text to expression trees. Python's own parser is not used: it reserves `lambda`, and a formula never runs code."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import reduce
from itertools import pairwise

from abaque.errors import ChartError, quoted, unknown
from abaque.formula.conditional import AND, COMPARISONS, IF, OR, among_choices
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
from abaque.formula.numerals import plain
from abaque.formula.spelling import LOWERED, PI, SHORTHANDS, Token, function_name, parted, run_together, tokens

_MAX_LENGTH = 1000
_MAX_DEPTH = 50
_OPERATORS = {function.name: function for function in (ADD, SUBTRACT, MULTIPLY, DIVIDE)}
_EULER = Number(math.e, "2.71828")
_LIKELY_VARIABLES = ("gamma",)  # so that gamma(1 + x) could be a product


@dataclass(frozen=True)
class Vocabulary:
    """What a chart adds to the language."""

    tables: Mapping[str, Function] = field(default_factory=dict)
    declared: Collection[str] = ()  # may take over the names `pi` and `e`
    choices: Mapping[str, Mapping[str, float]] = field(default_factory=dict)  # of each variable that has some
    compounds: Mapping[str, Sequence[str]] = field(default_factory=dict)  # names that are written together
    euler: bool = True  # e^x is exp(x)

    def suited_to(self, texts: Sequence[str]) -> "Vocabulary":
        """With what only all the equations together can tell."""
        texts = [text[:_MAX_LENGTH] for text in texts]
        neighbours = (pair for text in texts for pair in pairwise([*tokens(text), Token("end", "", 0)]))
        euler = all(after.text == "^" for token, after in neighbours if (token.kind, token.text) == ("name", "e"))
        return replace(self, compounds=run_together(texts, self.declared), euler=euler)


def parse_equations(texts: Sequence[str], vocabulary: Vocabulary | None = None) -> list[Equation]:
    suited = (vocabulary or Vocabulary()).suited_to(texts)
    return [parse_equation(text, suited) for text in texts]


def parse_equation(text: str, vocabulary: Vocabulary | None = None) -> Equation:
    parser = _Parser(text, vocabulary or Vocabulary())
    sides, signs = parser.chain()
    parser.finish(sides)
    if signs != ("=",):
        raise ChartError(f"{quoted(text)} is not an equation; it needs exactly one '=', as in P = U^2 / R")
    return Equation(*sides)


def parse_condition(text: str, vocabulary: Vocabulary | None = None) -> Condition:
    parser = _Parser(text, vocabulary or Vocabulary())
    operands, signs = parser.chain()
    if parser.ahead.text in ("and", "or"):
        raise ChartError(f"{quoted(text)} is more than one limit; list each by itself, and all must hold")
    parser.finish(operands)
    if not signs or {"=", "!="} & set(signs):
        raise ChartError(f"{quoted(text)} is not a limit; compare with < or >, as in 0.01 <= D <= 1")
    return Condition(operands, signs)


def refuse_infinite(expression: Expression, text: str) -> None:
    for node in walk(expression):
        if not node.names and not math.isfinite(constant(node)):
            raise ChartError(f"a constant part of {quoted(text)} is too large (limit 1e308) or has no real value")


class _Parser:
    def __init__(self, text: str, vocabulary: Vocabulary) -> None:
        if len(text) > _MAX_LENGTH:
            raise ChartError(f"the formula is longer than the limit of {_MAX_LENGTH} characters")
        self.text = text
        self.vocabulary = vocabulary
        found = [part for own in tokens(text) for part in parted(own, vocabulary.compounds.get(own.text, [own.text]))]
        self.tokens = [Token("end", "", len(text) + 1), *reversed(found)]
        self.nesting = 0

    @property
    def ahead(self) -> Token:
        return self.tokens[-1]

    def chain(self) -> tuple[tuple[Expression, ...], tuple[str, ...]]:
        operands, signs = [self.sum()], []
        while sign := self.take(*COMPARISONS):
            signs.append(sign)
            operands.append(self.choice_of(operands[-1]) or self.sum())
        return tuple(operands), tuple(signs)

    def choice_of(self, variable: Expression) -> Number | None:
        """The female of sex == female."""
        choices = self.vocabulary.choices.get(variable.name, {}) if isinstance(variable, Name) else {}
        word = self.ahead.text.strip("`")
        if self.ahead.kind not in ("name", "quoted") or word not in choices or word in self.vocabulary.declared:
            return None
        self.tokens.pop()
        value = choices[word]
        return Number(value, plain(value))

    def finish(self, operands: Sequence[Expression]) -> None:
        if self.ahead.kind != "end":
            raise self.unexpected("an operator")
        for operand in operands:
            refuse_infinite(operand, self.text)

    def take(self, *signs: str) -> str:
        return self.tokens.pop().text if self.ahead.text.lower() in signs else ""

    def either(self) -> Expression:
        result = self.both()
        while self.take("or"):
            result = self.shallow(call(OR, result, self.both()))
        return result

    def both(self) -> Expression:
        result = self.comparison()
        while self.take("and"):
            result = self.shallow(call(AND, result, self.comparison()))
        return result

    def comparison(self) -> Expression:
        if self.ahead.text == "(" and any(token.text in COMPARISONS for token in self.bracketed()):
            self.descend()
            self.take("(")
            inner = self.either()
            self.close()
            self.nesting -= 1
            return inner
        operands, signs = self.chain()
        if not signs:
            raise self.unexpected("a comparison, as in if(x < 2, a, b)")
        links = (self.compared(sign, *pair) for sign, pair in zip(signs, pairwise(operands), strict=True))
        return self.shallow(reduce(lambda one, other: call(AND, one, other), links))

    def compared(self, sign: str, left: Expression, right: Expression) -> Expression:
        choices = self.vocabulary.choices.get(left.name) if isinstance(left, Name) and not right.names else None
        return call(among_choices(sign, choices.values()) if choices else COMPARISONS[sign], left, right)

    def bracketed(self) -> list[Token]:
        """What stands in the brackets that open here, less the arguments of its functions."""
        inside, calls = [], list[bool]()
        for before, token in pairwise([Token("sign", "", 0), *reversed(self.tokens)]):
            if token.text == "(":
                calls.append(before.kind in ("name", "library") and before.text.lower() not in ("and", "or"))
            elif token.text == ")":
                calls.pop()
                if not calls:
                    break
            elif not any(calls):
                inside.append(token)
        return inside

    def sum(self) -> Expression:
        result = self.product()
        while sign := self.take("+", "-"):
            result = self.shallow(call(_OPERATORS[sign], result, self.product()))
        return result

    def product(self) -> Expression:
        result, sign = self.signed(), "*"
        while self.ahead.text in ("*", "/") or self.factor_follows():
            if sign == "/" and self.factor_follows():
                raise self.ambiguous("below the line; write 1/(2*x) or (1/2)*x")
            sign = self.take("*", "/") or "*"
            result = self.shallow(call(_OPERATORS[sign], result, self.signed()))
        return result

    def factor_follows(self) -> bool:
        """With no sign before it, as in 2 pi r. A number never does: 1 000 is no product."""
        token = self.ahead
        return token.text in ("(", "√") or (
            token.kind in ("name", "quoted", "library") and token.text.lower() not in ("and", "or")
        )

    def descend(self) -> None:
        self.nesting += 1
        if self.nesting > _MAX_DEPTH:
            raise self.too_deep()

    def signed(self) -> Expression:
        self.descend()
        if self.take("-"):
            result: Expression = call(NEGATE, self.signed())
        elif self.take("+"):
            result = self.signed()
        elif self.take("√"):
            result = call("sqrt", self.tight("under the root; write √(2*x) or √(2)*x"))
        else:
            result = self.power()
        self.nesting -= 1
        return self.shallow(result)

    def tight(self, advice: str) -> Expression:
        """An exponent or a radicand. Only brackets, or a space after a plain number, show where it ends."""
        is_bracketed, is_number = self.ahead.text == "(", self.ahead.kind == "number"
        result = self.signed()
        if self.factor_follows() and not is_bracketed and not (is_number and self.ahead.spaced):
            raise self.ambiguous(advice)
        return result

    def power(self) -> Expression:
        is_euler = self.vocabulary.euler and "e" not in self.vocabulary.declared
        base = self.atom()
        if self.ahead.kind == "raised":
            digits = self.tokens.pop().text.translate(LOWERED)
            base = call(POWER, base, Number(float(digits), digits))
        if not self.take("^"):
            return base
        exponent = self.tight("in the exponent; write x^(2*y) or x^2*y")
        # With a plain number above it, e is more likely an eccentricity.
        if base == _EULER or (base == Name("e") and is_euler and exponent.names):
            return call("exp", exponent)
        return call(POWER, base, exponent)

    def atom(self) -> Expression:
        if self.take("("):
            inner = self.sum()
            self.close()
            return inner
        if self.ahead.kind == "quoted":
            return Name(self.tokens.pop().text.strip("`"))
        if self.ahead.kind not in ("number", "name", "library"):
            raise self.unexpected("a number, a name or '('")
        token = self.tokens.pop()
        if token.kind == "number":
            return Number(float(token.text), token.text)
        is_free = token.kind == "library" or token.text not in self.vocabulary.declared
        if token.text in ("pi", "π") and is_free and (self.ahead.text != "(" or self.bracketed()):
            return PI
        if self.ahead.text == "(" and not self.is_factor(token):
            return self.application(token)
        if token.kind == "library":
            if token.text.lower() not in ("pi", "e"):
                raise ChartError(f"unknown constant {quoted(token.text)} in {quoted(self.text)}; write its number")
            return PI if token.text.lower() == "pi" else _EULER
        if is_free and self.factor_follows() and function_name(token.text) in (*FUNCTIONS, "log"):
            raise ChartError(f"{token.text} needs brackets in {quoted(self.text)}; write {token.text}(...)")
        return Name(token.text)

    def is_factor(self, token: Token) -> bool:
        """The P of P(1 + r), but not the v of v(t)."""
        name, inside = function_name(token.text), self.bracketed()
        if (
            token.kind == "library"
            or token.text in self.vocabulary.tables
            or token.text not in self.vocabulary.declared
        ):
            return False
        is_function = name in FUNCTIONS or name in SHORTHANDS or name == IF.name
        return not is_function and len(inside) > 1 and all(own.text != "," for own in inside)

    def application(self, token: Token) -> Expression:
        typed, name = token.text, function_name(token.text)
        function = self.vocabulary.tables.get(typed) or (IF if name == IF.name else FUNCTIONS.get(name))
        is_variable = token.kind == "name" and typed in self.vocabulary.declared and typed not in self.vocabulary.tables
        if is_variable and name in _LIKELY_VARIABLES:
            raise ChartError(
                f"'{typed}' is a variable and a function in {quoted(self.text)}; rename it, or write {typed} * (...)"
            )
        if function is None and (is_variable or name not in SHORTHANDS):
            if is_variable or len(typed) == 1:
                raise ChartError(
                    f"'{typed}' is not a function in {quoted(self.text)}; to multiply, write {typed} * (...)"
                )
            raise unknown("function", typed, {**FUNCTIONS, **SHORTHANDS, IF.name: IF, **self.vocabulary.tables})
        self.take("(")
        arguments = [] if self.ahead.text == ")" else [self.either() if function is IF else self.sum()]
        while self.take(","):
            arguments.append(self.sum())
        self.close()
        if function is None and name == "log" and len(arguments) == 1:
            if token.kind != "library":
                raise ChartError(f"'{typed}' is ambiguous in {quoted(self.text)}; write ln or log10")
            return call("ln", *arguments)
        arity = function.arity if function else SHORTHANDS[name][0]
        if len(arguments) != (max(2, len(arguments)) if arity is None else arity):
            wanted = "one argument" if arity == 1 else f"{'two or more' if arity is None else arity} arguments"
            raise ChartError(f"{typed} takes {wanted}, not {len(arguments)}, in {quoted(self.text)}")
        return Call(function, tuple(arguments)) if function else SHORTHANDS[name][1](*arguments)

    def ambiguous(self, advice: str) -> ChartError:
        return ChartError(
            f"{quoted(self.text)} is ambiguous at column {self.ahead.column}: it may or may not go on {advice}"
        )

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
        token = self.ahead
        advice = ""
        if token.text == ",":
            advice = "; write decimals with a point"
        elif token.kind in ("name", "number") or token.text in ("(", "√"):
            advice = "; write * to multiply"
        found = "the end" if token.kind == "end" else quoted(token.text)
        return ChartError(
            f"syntax error at column {token.column} of {quoted(self.text)}: expected {wanted}, found {found}{advice}"
        )
