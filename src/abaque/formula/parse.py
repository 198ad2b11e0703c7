"""Text to expression trees. Python's own parser is not used: it reserves `lambda`, and a formula never runs code."""

import math
import re
import unicodedata
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import reduce
from itertools import pairwise

from abaque.errors import ChartError, quoted, unknown_name_error
from abaque.formula.conditional import AND, COMPARISONS, IF, OR, choice_comparison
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
    constant_value,
    walk,
)
from abaque.formula.names import resolve_words
from abaque.formula.notations import plain_equations
from abaque.formula.numerals import plain_number
from abaque.formula.spreadsheet import ANNUITIES, ROUNDINGS
from abaque.formula.tokens import (
    LOWERED,
    PI,
    SHORTHANDS,
    Token,
    function_name,
    is_function,
    logarithm,
    split_token,
    tokenize,
)

_MAX_LENGTH = 1000
_MAX_DEPTH = 50
_OPERATORS = {function.name: function for function in (ADD, SUBTRACT, MULTIPLY, DIVIDE)}
_EULER = Number(math.e, "2.71828")
_LIKELY_VARIABLES = ("gamma",)  # so that gamma(1 + x) could be a product
_ROOT_SIGNS = {"√": "sqrt", "∛": "cbrt"}
_LOG_WITH_BASE = re.compile(r"log(?:_([0-9]+|[^\W\d]\w*)|([₀-₉ₑ]+))")
_OPENS_AN_ANGLE = ("pi", "π", "omega", "ω")  # cos ω t is never cos(ω) t


@dataclass(frozen=True)
class Vocabulary:
    """What a chart adds to the language of formulas: its tables, names and choices."""

    tables: Mapping[str, Function] = field(default_factory=dict)
    declared: Collection[str] = ()  # may take over the names `pi` and `e`
    choices: Mapping[str, Mapping[str, float]] = field(default_factory=dict)  # of each variable that has some
    compounds: Mapping[str, Sequence[str]] = field(default_factory=dict)  # names that are written together
    euler: bool = True  # e^x is exp(x)
    new_letter: bool = False  # the V of PV may be a name, though only P is declared

    def for_equations(self, texts: Sequence[str]) -> "Vocabulary":
        """Return a copy of the parser's settings, with two things decided from all these equations together.

        `compounds` says which words are several names written together, as mc is. `euler` says whether e is Euler's
        number.
        """
        copied, texts = texts, []
        for text in copied:
            with suppress(ChartError):  # reported when it is parsed, with its place
                texts += plain_equations(text[:_MAX_LENGTH], self.declared, self.tables)
        neighbours = (pair for text in texts for pair in pairwise([*tokenize(text), Token("end", "", 0)]))
        euler = all(after.text == "^" for token, after in neighbours if (token.kind, token.text) == ("name", "e"))
        return replace(self, compounds=resolve_words(texts, self.declared, self.new_letter), euler=euler)


def parse_equations(texts: Sequence[str], vocabulary: Vocabulary | None = None) -> list[Equation]:
    """Return one equation for each text. They are read together, so that a word means the same in all."""
    suited = (vocabulary or Vocabulary()).for_equations(texts)
    return [parse_equation(text, suited) for text in texts]


def parse_equation(text: str, vocabulary: Vocabulary | None = None) -> Equation:
    """Return the equation that the text holds, or raise a ChartError that says what is wrong with it."""
    parser = _Parser(text, vocabulary or Vocabulary())
    sides, signs = parser.parse_chain()
    parser.finish(sides)
    if signs != ("=",):
        raise ChartError(f"{quoted(text)} is not an equation; it needs exactly one '=', as in P = U^2 / R")
    return Equation(*sides)


def parse_condition(text: str, vocabulary: Vocabulary | None = None) -> Condition:
    """Return the parsed comparison, such as 0.01 <= D <= 1, as its operands and signs; or raise a ChartError."""
    parser = _Parser(text, vocabulary or Vocabulary())
    operands, signs = parser.parse_chain()
    if parser.next_token.text in ("and", "or"):
        raise ChartError(f"{quoted(text)} is more than one limit; list each by itself, and all must hold")
    parser.finish(operands)
    if not signs or {"=", "!="} & set(signs):
        raise ChartError(f"{quoted(text)} is not a limit; compare with < or >, as in 0.01 <= D <= 1")
    return Condition(operands, signs)


def refuse_infinite(expression: Expression, text: str) -> None:
    """Raise a ChartError, quoting `text`, if a part of the expression that holds no names is infinite or NaN."""
    for node in walk(expression):
        if not node.names and not math.isfinite(constant_value(node)):
            raise ChartError(f"a constant part of {quoted(text)} is too large (limit 1e308) or has no real value")


class _Parser:
    """A recursive-descent parser for one equation or limit. Each `parse_` method consumes the tokens that it reads."""

    def __init__(self, text: str, vocabulary: Vocabulary) -> None:
        if len(text) > _MAX_LENGTH:
            raise ChartError(f"the formula is longer than the limit of {_MAX_LENGTH} characters")
        text = "; ".join(plain_equations(text, vocabulary.declared, vocabulary.tables))
        self.text = text
        self.vocabulary = vocabulary
        found: list[Token] = []
        for token in tokenize(text):
            found += split_token(token, vocabulary.compounds.get(token.text, [token.text]))
        self.tokens = [Token("end", "", len(text) + 1), *reversed(found)]  # those not read yet, the next one last
        self.nesting = 0
        self.in_bars = False  # directly inside |...|, where a bar after an operand closes

    @property
    def next_token(self) -> Token:
        """The next token, which is not consumed."""
        return self.tokens[-1]

    def parse_chain(self) -> tuple[tuple[Expression, ...], tuple[str, ...]]:
        """Parse sums joined by comparison signs, as in a < b <= c, and return (the operands, the signs)."""
        operands, signs = [self.parse_sum()], []
        while sign := self.take(*COMPARISONS):
            signs.append(sign)
            operands.append(self.parse_choice(operands[-1]) or self.parse_sum())
        return tuple(operands), tuple(signs)

    def parse_choice(self, variable: Expression) -> Number | None:
        """Consume the name of one of the variable's choices, as in sex == female, and return the number it stands for.

        Return None if the next token is not one of its choices.
        """
        choices = self.vocabulary.choices.get(variable.name, {}) if isinstance(variable, Name) else {}
        word = self.next_token.text.strip("`")
        if self.next_token.kind not in ("name", "quoted") or word not in choices or word in self.vocabulary.declared:
            return None
        self.tokens.pop()
        value = choices[word]
        return Number(value, plain_number(value))

    def finish(self, operands: Sequence[Expression]) -> None:
        """Raise a ChartError if any token is left, or if a constant part of an operand is not finite."""
        if self.next_token.kind != "end":
            raise self.syntax_error("an operator")
        for operand in operands:
            refuse_infinite(operand, self.text)

    def take(self, *signs: str) -> str:
        """Consume and return the next token's text if it is one of the signs; else return ""."""
        return self.tokens.pop().text if self.next_token.text.lower() in signs else ""

    def parse_or(self) -> Expression:
        """Parse conditions joined by `or`, and return their tree."""
        result = self.parse_and()
        while self.take("or", "|"):
            result = self.check_depth(call(OR, result, self.parse_and()))
        return result

    def parse_and(self) -> Expression:
        """Parse comparisons joined by `and`, and return their tree."""
        result = self.parse_comparison()
        while self.take("and"):
            result = self.check_depth(call(AND, result, self.parse_comparison()))
        return result

    def parse_comparison(self) -> Expression:
        """Parse a chain of comparisons or a condition in brackets, and return its tree."""
        if self.next_token.text == "(" and any(token.text in COMPARISONS for token in self.peek_in_brackets()):
            self.descend()
            self.take("(")
            inner = self.parse_or()
            self.close()
            self.nesting -= 1
            return inner
        operands, signs = self.parse_chain()
        if not signs:
            raise self.syntax_error("a comparison, as in if(x < 2, a, b)")
        links = (self.comparison_node(sign, *pair) for sign, pair in zip(signs, pairwise(operands), strict=True))
        return self.check_depth(reduce(lambda one, other: call(AND, one, other), links))

    def comparison_node(self, sign: str, left: Expression, right: Expression) -> Expression:
        """Return the tree for `left sign right`, such as x < 2, which evaluates to 1 where it holds and 0 where not.

        For a variable with choices, it runs linearly between their values.
        """
        choices = self.vocabulary.choices.get(left.name) if isinstance(left, Name) and not right.names else None
        return call(choice_comparison(sign, choices.values()) if choices else COMPARISONS[sign], left, right)

    def peek_in_brackets(self) -> list[Token]:
        """Return the tokens between the "(" that comes next and its ")", without consuming them.

        Inner brackets are left out, and so are functions' arguments: `(a + sin(b))` gives a, + and sin.
        """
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

    def parse_sum(self) -> Expression:
        """Parse products joined by + and -, and return their tree."""
        result = self.parse_product()
        while sign := self.take("+", "-"):
            result = self.check_depth(call(_OPERATORS[sign], result, self.parse_product()))
        return result

    def parse_product(self) -> Expression:
        """Parse factors joined by *, / or no sign at all, and return their tree."""
        result, sign = self.parse_signed(), "*"
        while self.next_token.text in ("*", "/") or self.factor_follows():
            if sign == "/" and self.factor_follows():
                raise self.ambiguity_error("in the denominator; add brackets, as in 1/(2*x) or (1/2)*x")
            sign = self.take("*", "/") or "*"
            result = self.check_depth(call(_OPERATORS[sign], result, self.parse_signed()))
        return result

    def factor_follows(self) -> bool:
        """Return whether a factor with no sign before it comes next, as in 2 pi r.

        A number is never one: 1 000 is no product.
        """
        token = self.next_token
        if token.text == "|":
            return not self.in_bars
        return token.text in ("(", *_ROOT_SIGNS) or (
            token.kind in ("name", "quoted", "library") and token.text.lower() not in ("and", "or")
        )

    def descend(self) -> None:
        """Count one more level of nesting, and raise a ChartError beyond the limit."""
        self.nesting += 1
        if self.nesting > _MAX_DEPTH:
            raise self.depth_error()

    def parse_signed(self) -> Expression:
        """Parse an operand with any +, − or √ before it and any exponent, as in -x^2, and return its tree."""
        self.descend()
        if self.take("-"):
            result: Expression = call(NEGATE, self.parse_signed())
        elif self.take("+"):
            result = self.parse_signed()
        elif root := self.take(*_ROOT_SIGNS):
            result = call(
                _ROOT_SIGNS[root], self.parse_tight_operand(f"under the root; write {root}(2*x) or {root}(2)*x")
            )
        else:
            result = self.parse_power()
        self.nesting -= 1
        return self.check_depth(result)

    def parse_tight_operand(self, advice: str) -> Expression:
        """Parse what follows a ^ or a √, and return its tree.

        If another factor follows with no operator, as in x^2y, raise a ChartError that ends in `advice`. Brackets, or a
        space after a plain number, avoid that.
        """
        is_bracketed, is_number = self.next_token.text == "(", self.next_token.kind == "number"
        result = self.parse_signed()
        if self.factor_follows() and not is_bracketed and not (is_number and self.next_token.spaced):
            raise self.ambiguity_error(advice)
        return result

    def parse_power(self) -> Expression:
        """Parse a number, name, call or bracket with any exponent, and return its tree. e^x gives exp(x)."""
        is_euler = self.vocabulary.euler and "e" not in self.vocabulary.declared
        base = self.parse_atom()
        if self.next_token.kind == "raised":
            digits = self.tokens.pop().text.translate(LOWERED)
            base = call(POWER, base, Number(float(digits), digits))
        if not self.take("^"):
            return base
        exponent = self.parse_tight_operand("in the exponent; write x^(2*y) or x^2*y")
        # With a plain number above it, e is more likely an eccentricity.
        if base == _EULER or (base == Name("e") and is_euler and exponent.names):
            return call("exp", exponent)
        return call(POWER, base, exponent)

    def parse_atom(self) -> Expression:
        """Parse a number, a name, a call, or a sum in brackets or bars, and return its tree."""
        if opener := self.take("(", "|"):
            was_in_bars, self.in_bars = self.in_bars, opener == "|"
            inner = self.parse_sum()
            self.close("|" if self.in_bars else ")")
            self.in_bars = was_in_bars
            return call("abs", inner) if opener == "|" else inner
        if self.next_token.kind == "quoted":
            return Name(self.tokens.pop().text.strip("`"))
        if self.next_token.kind not in ("number", "name", "library"):
            raise self.syntax_error("a number, a name or '('")
        token = self.tokens.pop()
        if token.kind == "number":
            return self.parse_number(token.text)
        is_free = token.kind == "library" or token.text not in self.vocabulary.declared
        if token.text in ("pi", "π") and is_free and (self.next_token.text != "(" or self.peek_in_brackets()):
            return PI
        if is_free and token.text not in self.vocabulary.tables and (applied := self.parse_book_function(token)):
            return applied
        if self.next_token.text == "(" and not self.is_factor(token):
            return self.parse_call(token)
        if token.kind == "library":
            if token.text.lower() not in ("pi", "e"):
                raise ChartError(f"unknown constant {quoted(token.text)} in {quoted(self.text)}; write its number")
            return PI if token.text.lower() == "pi" else _EULER
        return Name(token.text)

    def parse_number(self, digits: str) -> Number:
        """Return the tree's leaf for digits that were just consumed, divided by 100 if a per cent sign follows.

        The % of 7 % x may be a remainder, so it is refused.
        """
        if self.next_token.text != "%":
            return Number(float(digits), digits)
        sign = self.tokens.pop()
        if self.factor_follows() and self.next_token.text != "|":
            self.tokens.append(sign)
            raise self.syntax_error("an operator")
        fraction = float(digits) / 100
        return Number(fraction, plain_number(fraction) if math.isfinite(fraction) else digits)

    def parse_book_function(self, token: Token) -> Expression | None:
        """Parse a call as only books write it, and return its tree: cos φ, sin²(x), tan⁻¹ x, log₁₀ x.

        `token` is the function's name, just consumed. Return None for anything else, a plain cos(φ) included.
        """
        name, with_base = function_name(token.text), _LOG_WITH_BASE.fullmatch(token.text)
        is_unary = name in ("log", "sec", "csc", "coth") or (name in FUNCTIONS and FUNCTIONS[name].arity == 1)
        if token.kind != "name" or name in _LIKELY_VARIABLES or not (is_unary or with_base):
            return None
        unread = list(self.tokens)
        exponent = self.parse_function_exponent()
        is_plain_call = self.next_token.text == "(" and not exponent and not with_base
        if is_plain_call or not (self.factor_follows() or self.next_token.kind == "number"):
            self.tokens = unread
            return None
        if name == "log":
            raise self.ambiguous_log_error(token.text)
        self.descend()
        argument = self.parse_atom() if self.next_token.text == "(" else self.parse_bare_argument(token.text)
        self.nesting -= 1
        if exponent and not exponent.names and constant_value(exponent) == -1:
            if f"a{name}" not in FUNCTIONS:
                raise ChartError(
                    f"{token.text}^-1 is ambiguous in {quoted(self.text)}; write its inverse or 1/{name}(x)"
                )
            return call(f"a{name}", argument)
        if with_base:
            base = unicodedata.normalize("NFKC", with_base[1] or with_base[2])
            is_natural = base == "e" and base not in self.vocabulary.declared
            number_or_name = Number(float(base), base) if base.isdecimal() else Name(base)
            value = call("ln", argument) if is_natural else logarithm(argument, number_or_name)
        else:
            value = call(name, argument) if name in FUNCTIONS else SHORTHANDS[name][1](argument)
        return call(POWER, value, exponent) if exponent else value

    def parse_function_exponent(self) -> Expression | None:
        """Parse the 2 of sin² or sin^2, and return its tree; None if no exponent follows."""
        if self.next_token.kind == "raised":
            digits = self.tokens.pop().text.translate(LOWERED)
            return Number(float(digits), digits)
        if not self.take("^"):
            return None
        is_negative = self.take("-")
        self.descend()
        exponent = self.parse_atom() if self.next_token.kind != "name" else Name(self.tokens.pop().text)
        self.nesting -= 1
        return call(NEGATE, exponent) if is_negative else exponent

    def parse_bare_argument(self, function: str) -> Expression:
        """Parse an argument without brackets, as the 2θ of sin 2θ, and return its tree.

        It ends at a sum, at the next function, or at a * with space around it.
        """
        advice = f"inside {function}; write {function}(a*b) or {function}(a)*b"
        takes_angle = not function_name(function).startswith(("ln", "log"))
        goes_on = takes_angle and (self.next_token.kind == "number" or self.next_token.text in _OPENS_AN_ANGLE)
        in_phase = self.next_token.text in _OPENS_AN_ANGLE  # as in 2 π f t, where every factor belongs to it
        argument = self.parse_signed()
        while self.factor_follows() and not self.starts_function(self.next_token):
            if self.next_token.kind == "sign" or (self.next_token.spaced and not (goes_on or in_phase)):
                raise self.ambiguity_error(advice)
            goes_on = self.next_token.text in _OPENS_AN_ANGLE
            in_phase = in_phase or goes_on
            argument = self.check_depth(call(MULTIPLY, argument, self.parse_power()))
        is_open = self.next_token.text == "/" or (
            self.next_token.text == "*" and (goes_on or not self.next_token.spaced)
        )
        if is_open and not self.starts_function(self.tokens[-2]):
            raise self.ambiguity_error(advice.replace("*", self.next_token.text))
        return argument

    def starts_function(self, token: Token) -> bool:
        """Return whether the token names a function. A root or `abs` does not count: books write those as factors."""
        is_named_so = is_function(token.text) or _LOG_WITH_BASE.fullmatch(token.text) is not None
        others = (*self.vocabulary.declared, *_ROOT_SIGNS.values(), *_LIKELY_VARIABLES, "abs", "pi")
        return is_named_so and token.text not in others

    def is_factor(self, token: Token) -> bool:
        """Return whether a name multiplies the bracket after it, as in P(1 + r) but not in v(t)."""
        name, inside = function_name(token.text), self.peek_in_brackets()
        if (
            token.kind == "library"
            or token.text in self.vocabulary.tables
            or token.text not in self.vocabulary.declared
        ):
            return False
        is_surely_function = name in FUNCTIONS or name in (IF.name, "log", "radians", "degrees")
        return not is_surely_function and len(inside) > 1 and all(inner.text != "," for inner in inside)

    def parse_call(self, token: Token) -> Expression:
        """Parse the arguments in brackets of the function that `token` names, and return the call's tree."""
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
            if typed.upper() in ROUNDINGS:
                raise ChartError(f"a chart cannot follow {typed} in {quoted(self.text)}; write only what it rounds")
            if typed.upper() in ANNUITIES:
                raise ChartError(f"{typed} is a spreadsheet's function; give it its own =, as in y = ={typed}(...)")
            raise unknown_name_error(
                "function", typed, {**FUNCTIONS, **SHORTHANDS, IF.name: IF, **self.vocabulary.tables}
            )
        self.take("(")
        was_in_bars, self.in_bars = self.in_bars, False
        arguments = [] if self.next_token.text == ")" else [self.parse_or() if function is IF else self.parse_sum()]
        while self.take(","):
            arguments.append(self.parse_sum())
        self.close()
        self.in_bars = was_in_bars
        if function is None and name == "log" and len(arguments) == 1:
            if token.kind != "library":
                raise self.ambiguous_log_error(typed)
            return call("ln", *arguments)
        arity = function.arity if function else SHORTHANDS[name][0]
        has_right_count = len(arguments) >= 2 if arity is None else len(arguments) == arity
        if not has_right_count:
            wanted = "one argument" if arity == 1 else f"{'two or more' if arity is None else arity} arguments"
            raise ChartError(f"{typed} takes {wanted}, not {len(arguments)}, in {quoted(self.text)}")
        return Call(function, tuple(arguments)) if function else SHORTHANDS[name][1](*arguments)

    def ambiguity_error(self, advice: str) -> ChartError:
        """Return the error for an operand that may or may not end here. `advice` ends its message."""
        return ChartError(
            f"{quoted(self.text)} is ambiguous at column {self.next_token.column}: it may or may not go on {advice}"
        )

    def ambiguous_log_error(self, typed: str) -> ChartError:
        """Return the error for a logarithm whose base is not given."""
        return ChartError(f"'{typed}' is ambiguous in {quoted(self.text)}; write ln or log10")

    def close(self, closer: str = ")") -> None:
        """Consume the closing bracket or bar, or raise a ChartError if something else comes next."""
        if not self.take(closer):
            raise self.syntax_error(f"an operator or '{closer}'")

    def check_depth(self, expression: Expression) -> Expression:
        """Return the expression unchanged, or raise a ChartError if its tree is deeper than the limit."""
        if expression.depth > _MAX_DEPTH:
            raise self.depth_error()
        return expression

    def depth_error(self) -> ChartError:
        """Return the error for a formula that is nested too deeply."""
        return ChartError(f"the formula is nested deeper than the limit of {_MAX_DEPTH}; split it into equations")

    def syntax_error(self, wanted: str) -> ChartError:
        """Return the syntax error for finding the next token in place of what was `wanted`."""
        token = self.next_token
        advice = ""
        if token.text == ",":
            advice = "; write decimals with a point"
        elif token.text == "%":
            advice = "; it means per cent after a number, and a comment starts with #"
        elif token.text == "°":
            advice = "; give the angle a name, and a value in degrees"
        elif token.text in ("±", "∓"):
            advice = "; write the formula with + or the one with -"
        elif token.kind in ("name", "number") or token.text in ("(", "√"):
            advice = "; write * to multiply"
        found = "the end" if token.kind == "end" else quoted(token.text)
        return ChartError(
            f"syntax error at column {token.column} of {quoted(self.text)}: expected {wanted}, found {found}{advice}"
        )
