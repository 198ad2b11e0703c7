"""Commas in a formula: decimal marks, thousands separators, or what stands between a function's arguments."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from abaque.errors import ChartError, quoted
from abaque.formula.tokens import Token, tokenize

_DIGITS_WITH_COMMAS = re.compile(r"(?<![\w.])[0-9]+(?:,[0-9]+)+(?:\.[0-9]+)?")
_THOUSANDS = r"[1-9][0-9]{0,2}(?:,[0-9]{3})+(?:\.[0-9]+)?"
_DECIMAL = r"[0-9]+,[0-9]+"


@dataclass
class _Brackets:
    """A pair of brackets, or the whole formula, with the commas and semicolons that stand directly in it."""

    function: str  # the name before the opening bracket, or ""
    start: int  # this and all that follow are positions in the formula's text
    end: int
    commas: list[int] = field(default_factory=list)
    semicolons: list[int] = field(default_factory=list)


def with_decimal_points(text: str, argument_counts: Callable[[str], range]) -> str:
    """Return the formula with points for decimals and commas between arguments: max(1,5; x) has 1.5 and x.

    A comma that may be either raises a ChartError. `argument_counts` says how many arguments a function may have; it is
    range(1, 2) for any other name.
    """
    if "," not in text and ";" not in text:
        return text
    candidates = list(_DIGITS_WITH_COMMAS.finditer(text))
    inside = []  # each pair of brackets, with the candidates that stand directly in it
    for brackets in _find_brackets(text, tokenize(text)):
        found = [number for number in candidates if text.index(",", number.start()) in brackets.commas]
        inside.append((brackets, found))
    numbers, undecided = [], []
    has_semicolons = any(brackets.semicolons for brackets, _ in inside)
    for brackets, found in inside:
        if has_semicolons or argument_counts(brackets.function)[-1] < 2:
            numbers += found
        elif found:
            undecided.append((brackets, found))
    has_decimals = has_semicolons or any(_is_surely_decimal(number[0]) for number in numbers)
    for brackets, found in undecided:
        if _are_decimal_commas(text, brackets, found, argument_counts(brackets.function), has_decimals):
            numbers += found

    if has_decimals and numbers and (grouped := re.search(r"(?<![\w.])[1-9][0-9]{0,2}\.[0-9]{3}(?![0-9])", text)):
        raise _ambiguity_error(text, grouped[0], grouped[0].replace(".", ""), grouped[0].replace(".", ","))
    characters = list(text)
    for number in numbers:
        padding = [""] * (len(number[0]) - 1)  # keeps the later characters at their positions
        characters[number.start() : number.end()] = [_number_without_commas(text, number[0], has_decimals), *padding]
    for brackets, found in inside:
        if brackets.function and brackets.semicolons:
            if len(brackets.commas) > sum(number[0].count(",") for number in found):
                raise ChartError(f"{quoted(text)} has both , and ; between arguments; use one of the two")
            for position in brackets.semicolons:
                characters[position] = ", "
    return "".join(characters)


def _find_brackets(text: str, text_tokens: Sequence[Token]) -> list[_Brackets]:
    """Return a record for the whole formula and then one for each pair of brackets, in the order in which they open.

    Each holds its start and end in the text, the function's name before it, and where its own commas and semicolons
    are.
    """
    every = [_Brackets("", 0, len(text))]
    still_open = list(every)
    for before, token in zip([Token("sign", "", 0), *text_tokens], text_tokens, strict=False):
        position = token.column - 1
        if token.text == "(":
            is_call = before.kind in ("name", "library")
            every.append(_Brackets(before.text if is_call else "", position + 1, len(text)))
            still_open.append(every[-1])
        elif token.text == ")" and len(still_open) > 1:
            still_open.pop().end = position
        elif token.text == ",":
            still_open[-1].commas.append(position)
        elif token.text == ";":
            still_open[-1].semicolons.append(position)
    return every


def _are_decimal_commas(
    text: str, call: _Brackets, candidates: Sequence[re.Match[str]], allowed: range, has_decimals: bool
) -> bool:
    """Return whether the commas between digits (`candidates`) in a function's brackets are decimal marks.

    False means that they separate arguments. `allowed` holds the numbers of arguments that the function takes. Raises a
    ChartError if both meanings are plausible.
    """
    if not all(re.fullmatch(_DECIMAL, number[0]) for number in candidates):
        return False
    marks = [text.index(",", number.start()) for number in candidates]
    separators = [position for position in call.commas if position not in marks]
    are_told_apart = all(text[position + 1 : position + 2].isspace() for position in separators)
    fits_as_list, fits_as_numbers = len(call.commas) + 1 in allowed, len(separators) + 1 in allowed
    if not (fits_as_list and fits_as_numbers):
        return fits_as_numbers and are_told_apart
    arguments = text[call.start : call.end]
    if re.search(r"[0-9],10\s*$", arguments) and not separators and not has_decimals:
        return False  # log(x + 1,10): as a decimal it would be written 1,1
    has_two_constants = re.search(rf"(?:^|,)\s*-?{_DECIMAL}\s*(?:,|$)", arguments)  # pointless in max(x,0,5)
    if not (are_told_apart or has_decimals or has_two_constants):
        return False

    def call_written_with(mark: str) -> str:
        inner = "".join(mark if place in marks else text[place] for place in range(call.start, call.end))
        return f"{call.function}({inner})"

    raise _ambiguity_error(text, call_written_with(","), call_written_with("."), call_written_with(", "))


def _is_surely_decimal(digits: str) -> bool:
    """Return whether digits with a comma can only be a decimal, as 1,5 is and 1,500 is not."""
    return re.fullmatch(_DECIMAL, digits) is not None and not re.fullmatch(_THOUSANDS, digits)


def _number_without_commas(text: str, digits: str, has_decimals: bool) -> str:
    """Return the digits without commas: "1,5" gives "1.5", and "1,500,000" gives "1500000".

    "1,500" is a decimal if the formula `text` `has_decimals` with commas, and raises a ChartError if not. Digits that
    are no number stay as they are, for the parser to refuse.
    """
    if not re.fullmatch(_DECIMAL, digits):
        return digits.replace(",", "") if re.fullmatch(_THOUSANDS, digits) else digits
    if not has_decimals and not _is_surely_decimal(digits):
        raise _ambiguity_error(text, digits, digits.replace(",", ""), digits.replace(",", "."))
    return digits.replace(",", ".")


def _ambiguity_error(text: str, part: str, one: str, other: str) -> ChartError:
    """Return the error for a `part` of the formula that may mean `one` or `other`."""
    return ChartError(f"{part} is ambiguous in {quoted(text)}; write {one} or {other}")
