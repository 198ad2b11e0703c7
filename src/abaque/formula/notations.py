"""From a formula as it was copied, in any notation that we read, to plain equations."""

import re
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager

from abaque.errors import ChartError, quoted
from abaque.formula.commas import with_decimal_points
from abaque.formula.expression import Function
from abaque.formula.latex import from_latex, is_latex
from abaque.formula.spreadsheet import from_spreadsheet, has_spreadsheet_marks, is_rounded
from abaque.formula.tokens import NAME, argument_counts, is_function, quote_name, tokenize
from abaque.formula.unicode_math import with_plain_signs, without_matlab, without_symbols

_MAX_LENGTH = 20_000  # of all the equations of a line together
_QUOTED_NAME = re.compile(r"`[^`#][^`]{0,59}`")
_PRIVATE_LETTERS = 0xA000  # Yi syllables, which stand in for quoted names while the text around them is rewritten
_CELL_FORMULA = re.compile(rf"\s*(?:({NAME})\s*=\s+)?=(?!=)(.*)", re.DOTALL)
# In a string that is not raw, Python and TOML turn the start of \frac, \rho or \times into a control character.
_EATEN_BACKSLASH = re.compile(r"[\a\b\f\v][a-z]|\r(?:ho|ight)\b|\t(?:imes|ext|frac|heta)\b")
_EQUATION_NUMBER = re.compile(r"[^-+*/^=<>\s](?: {3,}| *\t\s*)(\([0-9.]+\))$")
# A % may also mean per cent or a remainder, so it starts a comment only where it can be neither.
_COMMENT = re.compile(r"#(?![A-Z/0]+[!?]|N/A).*|(?:^|(?<=;))[ \t]*%.*|(?<=[^\s0-9])[ \t]+%[ \t]*\w\w+ \w\w.*", re.M)


def is_equation_without_equals(text: str) -> bool:
    """Return whether a text that has no `=` is an equation all the same, and not the name of a file."""
    return re.search(r"[≈≔＝]|\\(?:approx|simeq)(?![A-Za-z])", text) is not None or _is_cell_formula(text)


def _is_cell_formula(text: str) -> bool:
    """Return whether the text is a spreadsheet's formula that has lost its leading `=`, such as A2*(1+5%)."""
    has_cell = re.search(r"(?<![\w.])\$?[A-Z]{1,3}\$?[0-9]+(?![\w.(])", text)
    has_more = re.search(r"[%$;]|\b[A-Z]{2,}[0-9]*\(", text)
    is_other = re.search("[=≈≔＝<>≤≥]", _outside_brackets(text)) or text.lower().endswith(".toml")
    return bool(has_cell and has_more and not is_other)


def plain_equations(
    text: str, declared: Collection[str] = (), tables: Mapping[str, Function] | None = None
) -> list[str]:
    """Return the equations or limits of a text, each in plain notation. A plain one comes back as it is.

    `declared` are the names that the user has given, and `tables` the functions that the chart defines.
    """
    if len(text) > _MAX_LENGTH:
        raise ChartError(f"the formula is longer than the limit of {_MAX_LENGTH} characters")
    if _EATEN_BACKSLASH.search(text):
        raise ChartError(
            f"{quoted(text)} has lost a backslash; put LaTeX in a raw string in Python, or in 'single quotes' in a file"
        )
    chart_functions = tables or {}

    def counts(function: str) -> range:
        if function not in chart_functions:
            return argument_counts(function)
        arity = chart_functions[function].arity or 1
        return range(arity, arity + 1)

    quoted_names = list(dict.fromkeys(_QUOTED_NAME.findall(text)))
    stand_ins = {name: f"_{chr(_PRIVATE_LETTERS + number)}_" for number, name in enumerate(quoted_names)}
    text = _QUOTED_NAME.sub(lambda name: stand_ins[name[0]], text)
    equations = []
    with _refuse_deep_nesting():
        if is_latex(text) and not _CELL_FORMULA.fullmatch(text):
            text = from_latex(text, declared, chart_functions)
        for statement in _split_statements(text):
            if number := _EQUATION_NUMBER.search(statement):
                raise ChartError(
                    f"{number[1]} is ambiguous in {quoted(statement)}; remove it if it numbers the equation, "
                    "or write * before it"
                )
            statement = _spreadsheet_equation(statement, declared) or without_matlab(with_plain_signs(statement))
            statement = without_symbols(with_decimal_points(statement, counts), declared)
            statement = _without_function_notation(statement, chart_functions)
            for name, stand_in in stand_ins.items():
                statement = statement.replace(stand_in, name)
            equations.append(statement)
    return equations


def rounding_warnings(text: str) -> list[str]:
    """Return a list of one warning if a spreadsheet's formula is wrapped in ROUND, which we leave out; else []."""
    if any(is_rounded(re.sub(r"^[^(]*=", "", statement)) for statement in _split_statements(text)):
        return ["the formula's rounding is left out, so its last digit may differ from the spreadsheet's"]
    return []


@contextmanager
def _refuse_deep_nesting() -> Iterator[None]:
    """Turn a RecursionError within the block into a ChartError about nesting."""
    try:
        yield
    except RecursionError:
        raise ChartError("the formula is nested deeper than the limit; split it into equations") from None


def _outside_brackets(text: str) -> str:
    """Return the text with each character of its brackets and their contents replaced by "_"."""
    depth, characters = 0, []
    for character in text:
        if character in "([{":
            depth += 1
        characters.append("_" if depth else character)
        if character in ")]}" and depth > 0:
            depth -= 1
    return "".join(characters)


def _has_equals(text: str) -> bool:
    """Return whether =, or a look-alike such as ≈, stands in the text outside all brackets."""
    return re.search("(?<![<>!~])[=≈≔＝]", _outside_brackets(text)) is not None


def _split_statements(text: str) -> list[str]:
    """Return the text's statements, without comments or closing punctuation.

    It is split at each `;` outside brackets, and at a line break or a comma between two equations.
    """
    text = re.sub(r"(?:\.\.\.|\\)[ \t]*\r?\n", " ", _COMMENT.sub("", text))
    statements: list[str] = []
    start, separator = 0, ";"
    for match in re.finditer(r";|\n|,(?![0-9])|\Z", _outside_brackets(text)):
        part = text[start : match.start()]
        if separator == ";" or (_has_equals(statements[-1]) and _has_equals(part)):
            statements.append(part)
        else:
            statements[-1] += separator + part
        start, separator = match.end(), match[0]
    without_punctuation = (re.sub(r"(?:,|(?<![0-9.])\.)$", "", statement.strip()) for statement in statements)
    return [statement.strip() for statement in without_punctuation if statement]


def _spreadsheet_equation(statement: str, declared: Collection[str]) -> str:
    """Return the statement as a plain equation if it comes from a spreadsheet, else ""."""
    if cell := _CELL_FORMULA.fullmatch(statement):
        formula = from_spreadsheet(cell[2])
        return f"{cell[1] or _result_name(formula, declared)} = {formula}"
    if _is_cell_formula(statement):
        formula = from_spreadsheet(statement, is_certain=False)
        return f"{_result_name(formula, declared)} = {formula}"
    named = re.fullmatch(rf"\$?({NAME}(?:\$[0-9]+)?)\s*=(?!=)(.*)", statement, re.DOTALL)
    if named and has_spreadsheet_marks(statement):
        return f"{named[1].replace('$', '')} = {from_spreadsheet(named[2].strip(), is_certain=False)}"
    return ""


def _result_name(formula: str, declared: Collection[str]) -> str:
    """Return a name for the left side of a formula that was typed without one.

    If the formula's names are all declared and just one more name is declared, it is that spare name. Otherwise it is
    "y", or "result" if y is taken.
    """
    used = {token.text for token in tokenize(formula) if token.kind == "name" and not is_function(token.text)}
    others = [name for name in declared if name not in used]
    if len(others) == 1 and used.issubset(declared):
        return quote_name(others[0])
    return "result" if "y" in used else "y"


def _without_function_notation(statement: str, tables: Collection[str]) -> str:
    """Return v(t) = a*t as v = a*t, and any other statement unchanged."""
    match = re.fullmatch(rf"({NAME})\s*\(({NAME}(?:,\s*{NAME})*)\)\s*=(.*)", statement, re.DOTALL)
    if not match or is_function(match[1]) or match[1] in tables:
        return statement
    is_definition = all(argument.strip() in match[3] for argument in match[2].split(","))
    return f"{match[1]} ={match[3]}" if is_definition else statement
