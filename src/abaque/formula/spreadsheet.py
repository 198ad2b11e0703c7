"""A formula of Excel or LibreOffice, rewritten as a plain one with the same value.

A spreadsheet binds a minus sign before a power, works a^b^c from the left, takes x first in ATAN2, and takes LOG to
base 10.
"""

import re
import sys
from collections.abc import Callable, Sequence
from itertools import accumulate
from typing import NamedTuple

from abaque.errors import ChartError, quoted
from abaque.formula.commas import with_decimal_points
from abaque.formula.conditional import COMPARISONS
from abaque.formula.tokens import NAME, Token, argument_counts, is_function, quote_name, tokenize

_MOST_CELLS = 30  # of a range; a chart has no more variables
_CELL = r"\$?([A-Za-z]{1,3})\$?([0-9]{1,7})(?![\w(])"
_SHEET = rf"(?:\$?(?:'([^']+)'|({NAME}))[!.])?"
_REFERENCE = re.compile(rf"(?<![\w.]){_SHEET}{_CELL}(?::{_CELL})?")
_TABLE_COLUMN = re.compile(rf"(?:{NAME})?\[@\[?([^\[\]]+)\]?\]")
_ENGLISH = {
    translated: english
    for english, translations in {
        "IF": "SI WENN SE ALS",
        "AND": "ET UND",
        "OR": "OU ODER",
        "SQRT": "RACINE WURZEL RAIZ RADQ WORTEL",
        "POWER": "PUISSANCE POTENZ POTENCIA POTENZA MACHT",
        "SUM": "SOMME SUMME SUMA SOMMA SOM",
        "AVERAGE": "MOYENNE MITTELWERT PROMEDIO MEDIA GEMIDDELDE",
        "PRODUCT": "PRODUIT PRODUKT PRODUCTO PRODOTTO",
        "RADIANS": "BOGENMASS RADIANES RADIANTI RADIALEN",
        "DEGREES": "DEGRES GRAD GRADOS GRADI GRADEN",
        "ATAN2": "ARCTAN2",
        "ROUND": "ARRONDI RUNDEN REDONDEAR ARROTONDA AFRONDEN",
        "PMT": "VPM RMZ PAGO RATA BET",
        "FV": "VC ZW VF VAL_FUT TW",
        "PV": "VA BW HW",
        "SIN": "SENO SEN",
        "NORM_S_INV": "NORMSINV",
        "NORM_INV": "NORMINV",
        "T_INV_2T": "TINV",
    }.items()
    for translated in translations.split()
}
# Functions that ours lack or define otherwise: the number of arguments, and the plain formula.
_TEMPLATES = {
    "NORM_S_INV": (1, "norminv({0})"),
    "NORMSDIST": (1, "normcdf({0})"),
    "NORM_INV": (3, "({1} + {2}*norminv({0}))"),
    "T_INV": (2, "tinv({0}, {1})"),
    "T_INV_2T": (2, "tinv(1 - {0}/2, {1})"),
    "ATAN2": (2, "atan2({1}, {0})"),
}
ROUNDINGS = ("ROUND", "ROUNDUP", "ROUNDDOWN", "MROUND")
ANNUITIES = ("PMT", "FV", "PV")
_OF_A_LIST = ("SUM", "AVERAGE", "PRODUCT", "SUMSQ", "AND", "OR")
_CONDITION, _SUM, _PRODUCT, _SIGNED, _POWER, _ATOM = range(6)  # how tightly a plain formula holds together


class _Operand(NamedTuple):
    """A part of a formula in plain notation, with how tightly its outermost operator binds."""

    text: str
    binding: int

    def text_for_binding(self, binding: int) -> str:
        """Return this subformula's text, in brackets if its outermost operator has a lower precedence than `binding`.

        A comparison is turned into a number: "if(a < b, 1, 0)".
        """
        if self.binding == _CONDITION:
            return f"if({self.text}, 1, 0)"
        return self.text if self.binding >= binding else f"({self.text})"


def has_spreadsheet_marks(text: str) -> bool:
    """Return whether the text has notation that only spreadsheets use: $A$1, Sheet!A1, [@column] or MAX(a; b)."""
    return re.search(r"\$[A-Z]{1,3}\$?[0-9]|[A-Z]\$[0-9]|!\$?[A-Z]{1,3}\$?[0-9]|\[@|[A-Z][0-9]*\(.*;", text) is not None


def is_rounded(formula: str) -> bool:
    """Return whether the whole of what follows a cell's `=` is one call of ROUND."""
    match = re.fullmatch(rf"([\s+(]*)({NAME})\s*\((.*)", formula, re.DOTALL)
    if not match or _english_name(match[2]) != "ROUND":
        return False
    depths = accumulate({"(": 1, ")": -1}.get(character, 0) for character in match[3])
    end = next((position for position, depth in enumerate(depths) if depth < 0), None)
    return end is not None and not match[3][end:].replace(")", "").strip()


def from_spreadsheet(formula: str, is_certain: bool = True) -> str:
    """Return the plain formula for what follows a cell's `=`. A ROUND around the whole is left out.

    Unless it `is_certain` that the text is a spreadsheet's, what a book would read differently, such as -a^b, raises a
    ChartError.
    """
    if error := re.search(r"#[A-Z/0]+[!?]|#N/A", formula):
        raise ChartError(f"{quoted(formula)} holds the error {error[0]}; mend it in the spreadsheet")
    text = re.sub(r'"([^"`]+)"', r"`\1`", formula)  # the name of a choice
    text = _TABLE_COLUMN.sub(lambda column: quote_name(re.sub(r"\W+", "_", column[1]).strip("_")), text)
    text = re.sub(r"(?<![\w.])[A-Za-z]+(?:\.\w+)+(?=\()", lambda name: name[0].replace(".", "_"), text)
    separator = "; " if ";" in text else ", "
    text = _REFERENCE.sub(lambda reference: separator.join(_cell_names(reference)), text)
    return _SpreadsheetTranslator(
        formula, tokenize(with_decimal_points(text, _argument_counts)), is_certain
    ).translate()


def _cell_names(reference: re.Match[str]) -> list[str]:
    """Return the name of the cell that a reference points to, or of each cell of a range, as a list."""
    sheet = re.sub(r"\W+", "_", reference[1] or reference[2] or "")
    column, row, last_column, last_row = reference.group(3, 4, 5, 6)
    cells = [f"{column}{row}"]
    if last_column:
        before, after = reference.string[: reference.start()].rstrip(), reference.string[reference.end() :].lstrip()
        calls = re.search(rf"({NAME})\((?:[^()]|\([^()]*\))*$", before)
        is_listed = calls and _argument_counts(calls[1]).stop == sys.maxsize
        is_argument = before.endswith(("(", ",", ";")) and after.startswith((")", ",", ";"))
        rows = range(int(row), int(last_row) + 1)
        is_short = column == last_column or len(column) == len(last_column) == 1
        columns = [column[:-1] + chr(code) for code in range(ord(column[-1]), ord(last_column[-1]) + 1)]
        if not (is_listed and is_argument and is_short and 0 < len(rows) * len(columns) <= _MOST_CELLS):
            raise ChartError(
                f"cannot read the range {reference[0]}; name each cell, or give up to {_MOST_CELLS} of them to SUM, "
                "AVERAGE, PRODUCT, MIN or MAX"
            )
        cells = [f"{letters}{number}" for number in rows for letters in columns]
    return [quote_name(f"{sheet}_{cell}" if sheet else cell) for cell in cells]


def _english_name(function: str) -> str:
    """Return the English name of a spreadsheet's function, in capitals: "SQRT" for "racine"."""
    name = function.upper().removeprefix("_XLFN_")
    return _ENGLISH.get(name, name)


def _argument_counts(function: str) -> range:
    """Return the numbers of arguments that a spreadsheet's function may have."""
    name = _english_name(function)
    if name in _TEMPLATES:
        return range(_TEMPLATES[name][0], _TEMPLATES[name][0] + 1)
    if name in (*ROUNDINGS, *ANNUITIES):
        return range(2, 3) if name in ROUNDINGS else range(3, 6)
    return range(1, sys.maxsize) if name in _OF_A_LIST else argument_counts(name)


def _annuity_formula(name: str, arguments: Sequence[_Operand]) -> _Operand:
    """Return the spreadsheet's PMT, FV or PV of these arguments as the text of a plain formula, with its precedence.

    Money that is paid out is negative.
    """
    rate, periods, first, second, kind = [*(argument.text_for_binding(_ATOM) for argument in arguments), "0", "0"][:5]
    grown, discounted = f"(1 + {rate})^{periods}", f"(1 + {rate})^(-{periods})"
    # Payments at the start of each period earn one period more.
    early = {"0": "", "1": f"*(1 + {rate})"}.get(kind, f"*if({kind} != 0, 1 + {rate}, 1)")
    gain = f"({grown} - 1)" if name == "FV" else f"(1 - {discounted})"
    series = periods if re.fullmatch(r"[0.]+%?", rate) else f"{gain}/{rate}{early}"
    terms = []
    if first != "0":
        terms.append(first if name == "PMT" else f"{first}*{series}")
    if second != "0":
        terms.append(f"{second}*{grown if name == 'FV' else discounted}")
    total = f"({' + '.join(terms)})" if len(terms) > 1 else "".join(terms) or "0"
    return _Operand(f"(-{total}/({series}))" if name == "PMT" else f"(-{total})", _ATOM)


class _SpreadsheetTranslator:
    """A parser that follows a spreadsheet's rules of precedence and writes the plain formula as it goes."""

    def __init__(self, formula: str, found: Sequence[Token], is_certain: bool) -> None:
        self.formula = formula
        self.tokens = [Token("end", "", 0), *reversed(found)]
        self.is_certain = is_certain
        self.calls = 0  # that are open

    def translate(self) -> str:
        """Return the whole formula in plain notation."""
        result = self.parse_comparison()
        if self.tokens[-1].kind != "end":
            raise self.syntax_error("an operator")
        return result.text_for_binding(_SUM)

    def take(self, *signs: str) -> str:
        """Consume and return the next token's text if it is one of the signs; else return ""."""
        return self.tokens.pop().text if self.tokens[-1].text in signs else ""

    def parse_comparison(self) -> _Operand:
        """Parse sums joined by comparison signs, and return them in plain notation."""
        result = self.parse_sum()
        while sign := self.take(*COMPARISONS):
            plain_sign = "==" if sign == "=" else sign
            result = _Operand(
                f"{result.text_for_binding(_SUM)} {plain_sign} {self.parse_sum().text_for_binding(_SUM)}", _CONDITION
            )
        return result

    def parse_sum(self) -> _Operand:
        """Parse products joined by + and -, and return them in plain notation."""
        return self.parse_from_left(("+", "-"), " {} ", _SUM, self.parse_product)

    def parse_product(self) -> _Operand:
        """Parse powers joined by * and /, and return them in plain notation."""
        return self.parse_from_left(("*", "/"), "{}", _PRODUCT, self.parse_power)

    def parse_from_left(
        self, signs: Sequence[str], spacing: str, binding: int, operand: Callable[[], _Operand]
    ) -> _Operand:
        """Parse operands joined by these signs, grouped from the left, and return them in plain notation.

        `operand` parses one of them, and `spacing` is the format in which a sign is written.
        """
        result = operand()
        while sign := self.take(*signs):
            result = _Operand(
                result.text_for_binding(binding) + spacing.format(sign) + operand().text_for_binding(binding + 1),
                binding,
            )
        return result

    def parse_power(self) -> _Operand:
        """Parse operands joined by ^, and return their plain text and precedence. a^b^c gives (a^b)^c."""
        result = self.parse_signed()
        while self.take("^"):
            if result.binding == _SIGNED:
                self.require_certain("(-a)^b", "-(a^b)")
            elif result.binding == _POWER:
                self.require_certain("(a^b)^c", "a^(b^c)")
            result = _Operand(f"{result.text_for_binding(_ATOM)}^{self.parse_signed().text_for_binding(_ATOM)}", _POWER)
        return result

    def parse_signed(self) -> _Operand:
        """Parse an operand with any + or - before it and any % after it, and return its plain text and precedence."""
        if sign := self.take("-", "+"):
            operand = self.parse_signed()
            return _Operand(f"-{operand.text_for_binding(_POWER)}", _SIGNED) if sign == "-" else operand
        result = self.parse_atom()
        while self.take("%"):
            is_number = re.fullmatch(r"[0-9.]+", result.text)
            result = _Operand(f"{result.text}%" if is_number else f"({result.text_for_binding(_PRODUCT)}/100)", _ATOM)
        return result

    def parse_atom(self) -> _Operand:
        """Parse a number, a cell, a call or a bracket, and return it in plain notation."""
        if self.take("("):
            inner = self.parse_comparison()
            self.close()
            return inner if inner.binding == _CONDITION else _Operand(inner.text_for_binding(_ATOM), _ATOM)
        if self.tokens[-1].kind not in ("number", "name", "quoted"):
            raise self.syntax_error("a number, a cell or '('")
        token = self.tokens.pop()
        if token.kind != "name" or not self.take("("):
            return _Operand({"TRUE": "1", "FALSE": "0"}.get(token.text, token.text), _ATOM)
        self.calls += 1
        arguments = [] if self.tokens[-1].text == ")" else [self.parse_comparison()]
        while self.take(","):
            is_left_out = self.tokens[-1].text in (",", ")") and _english_name(token.text) in ANNUITIES
            arguments.append(_Operand("0", _ATOM) if is_left_out else self.parse_comparison())
        self.close()
        self.calls -= 1
        return self.translate_call(token.text, arguments)

    def translate_call(self, typed: str, arguments: Sequence[_Operand]) -> _Operand:
        """Return in plain notation the call of the spreadsheet's function `typed` with these arguments."""
        name = _english_name(typed)
        values = [argument.text_for_binding(_SUM) for argument in arguments]
        factors = [argument.text_for_binding(_ATOM) for argument in arguments]
        conditions = [part.text if part.binding == _CONDITION else f"{part.text} != 0" for part in arguments]
        if name == "ATAN2":
            self.require_certain("ATAN2(x, y)", "atan2(y, x)")
        elif name == "T_INV_2T" and typed.upper() == "TINV":
            self.require_certain("TINV as two-sided", "as one-sided")
        if name in ROUNDINGS and len(arguments) in (1, 2):
            if self.calls or not is_rounded(self.formula):
                raise ChartError(
                    f"a chart cannot follow {typed} in {quoted(self.formula)}; write {factors[0]} in its place"
                )
            return arguments[0]
        if name in ANNUITIES:
            if len(arguments) not in _argument_counts(name):
                raise ChartError(f"{typed} takes 3 to 5 arguments in {quoted(self.formula)}")
            return _annuity_formula(name, arguments)
        if name in _TEMPLATES:
            count, template = _TEMPLATES[name]
            if len(arguments) != count:
                noun = "arguments" if count > 1 else "argument"
                raise ChartError(f"{typed} takes {count} {noun} in {quoted(self.formula)}")
            return _Operand(template.format(*factors), _ATOM)
        if name in ("AND", "OR") and arguments:
            return _Operand(f"({f' {name.lower()} '.join(conditions)})", _CONDITION)
        if name in _OF_A_LIST and arguments:
            totals = {
                "SUM": " + ".join(values),
                "AVERAGE": f"({' + '.join(values)})/{len(values)}",
                "PRODUCT": "*".join(factors),
                "SUMSQ": " + ".join(f"{factor}^2" for factor in factors),
            }
            return _Operand(f"({totals[name]})", _ATOM)
        if name == "PI" and not arguments:
            return _Operand("pi()", _ATOM)
        if name == "IF":
            values[:1] = conditions[:1]
        elif name == "LOG" and len(arguments) == 1 and self.is_certain:
            name = "LOG10"
        return _Operand(f"{name.lower() if is_function(name) else typed}({', '.join(values)})", _ATOM)

    def require_certain(self, theirs: str, ours: str) -> None:
        """Raise a ChartError for notation that means `theirs` in a spreadsheet and `ours` in a book.

        Do nothing if the formula is known to come from a spreadsheet.
        """
        if not self.is_certain:
            raise ChartError(
                f"{quoted(self.formula)} is ambiguous: a spreadsheet reads {theirs}, and a book {ours}; "
                "start it with its own = for a spreadsheet's rules, or rewrite it"
            )

    def close(self) -> None:
        """Consume a closing bracket, or raise a ChartError if something else comes next."""
        if not self.take(")"):
            raise self.syntax_error("an operator or ')'")

    def syntax_error(self, wanted: str) -> ChartError:
        """Return the syntax error for finding the next token in place of what was `wanted`."""
        token = self.tokens[-1]
        found = "the end" if token.kind == "end" else quoted(token.text)
        return ChartError(
            f"syntax error in the cell's formula {quoted(self.formula)}: expected {wanted}, found {found}"
        )
