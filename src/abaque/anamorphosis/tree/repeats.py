"""Ways to give an input a second entry, for a function that has no tree while each input is set once."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import reduce
from itertools import count, product
from typing import TypeAlias

from abaque.anamorphosis.tree.entries import EnteredFunction, Entry, Settings
from abaque.formula.expression import (
    ADD,
    DIVIDE,
    MULTIPLY,
    NEGATE,
    SUBTRACT,
    Array,
    Call,
    Expression,
    Name,
    Number,
    call,
    evaluate,
    replace_subexpression,
    substitute,
    terms,
    walk,
)

_MOST_USES = 5  # of one input in the text; the ways to share more between two entries are too many to try
_SECOND = "'"  # ends the name of a second entry, as it can end no variable's
_Factors: TypeAlias = list[tuple[Expression, int]]  # each with its power, 1 or −1


def with_second_entries(
    function: EnteredFunction, text: Expression | None, repeated: Sequence[Entry]
) -> Iterator[EnteredFunction]:
    """Yield functions that agree with this one, in which each of the `repeated` entries has a twin.

    `text` is the function as one expression, if it has one. Its uses of an input are shared between the two entries
    in every way, both as it is written and with factors taken out of its sums.
    """
    twins = {entry: replace(entry) for entry in repeated}
    entries = (*function.entries, *twins.values())
    by_name = {entry.variable: entry for entry in function.entries}
    by_name |= {entry.variable + _SECOND: twin for entry, twin in twins.items()}
    for spelling in _spellings(text, [entry.variable for entry in repeated]) if text else ():
        for shared in _sharings(spelling, [entry.variable for entry in repeated]):
            yield _evaluating(shared, entries, by_name)
    if len(repeated) == 1:
        yield _with_offset(function, *twins.popitem())


def _evaluating(text: Expression, entries: tuple[Entry, ...], by_name: Mapping[str, Entry]) -> EnteredFunction:
    """Return the function that evaluates the text, in which each name stands for its entry in `by_name`."""
    return EnteredFunction(
        entries, lambda settings: evaluate(text, {name: settings[entry] for name, entry in by_name.items()})
    )


def _with_offset(function: EnteredFunction, entry: Entry, twin: Entry) -> EnteredFunction:
    """Return the function as (result − entry) + twin, as a mixture's temperature is a rise above that of one part."""

    def apply(settings: Settings) -> Array:
        return function(settings) - settings[entry] + settings[twin]

    return EnteredFunction((*function.entries, twin), apply)


def _spellings(text: Expression, names: Sequence[str]) -> Iterator[Expression]:
    """Yield the text as it is, and with factors in each of the names taken out of its sums in each way."""
    if not names:
        yield text
        return
    for spelling in _spellings(text, names[1:]):
        yield spelling
        yield from _factored(spelling, names[0])


def _factored(text: Expression, name: str) -> Iterator[Expression]:
    """Yield the text with one term's factor in `name` taken out of one sum: w·L⁴ + P·L³ gives (w·L + P)·L³."""
    sums = [node for node in walk(text) if isinstance(node, Call) and node.function in (ADD, SUBTRACT)]
    inner_sums = {argument for node in sums for argument in node.arguments}
    for node in dict.fromkeys(node for node in sums if node not in inner_sums and len(node.names) > 1):
        split_terms = [(sign, *_split_off(term, name)) for sign, term in terms(node)]
        for common in dict.fromkeys(factor for _, factor, _ in split_terms if factor.names):
            summands = []
            for sign, factor, rest in split_terms:
                left_over = Number(sign) if factor == common else call(MULTIPLY, sign, call(DIVIDE, factor, common))
                summands.append(call(MULTIPLY, left_over, rest))
            total = reduce(lambda first, second: call(ADD, first, second), summands)
            yield replace_subexpression(text, node, call(MULTIPLY, total, common))


def _split_off(term: Expression, name: str) -> tuple[Expression, Expression]:
    """Return a term as two factors: that which holds `name` and no other variable, and the rest."""
    factors = list(_factors(term, 1))
    alone = [(factor, power) for factor, power in factors if factor.names == {name}]
    return _product(alone), _product([pair for pair in factors if pair not in alone])


def _factors(node: Expression, power: int) -> Iterator[tuple[Expression, int]]:
    """Yield the factors of a product or quotient, each with its power, 1 or −1, times `power`."""
    if isinstance(node, Call) and node.function in (MULTIPLY, DIVIDE):
        yield from _factors(node.arguments[0], power)
        yield from _factors(node.arguments[1], power if node.function is MULTIPLY else -power)
    elif isinstance(node, Call) and node.function is NEGATE:
        yield Number(-1), 1
        yield from _factors(node.arguments[0], power)
    else:
        yield node, power


def _product(factors: _Factors) -> Expression:
    """Return the product of the factors, each to its power of 1 or −1; the number 1 if there are none."""
    result: Expression = Number(1)
    for factor, power in factors:
        result = call(MULTIPLY if power > 0 else DIVIDE, result, factor)
    return result


def _sharings(text: Expression, names: Sequence[str]) -> Iterator[Expression]:
    """Yield the text with some uses of each name, but never its first, renamed for its second entry."""
    counts = [_count_uses(text, name) for name in names]
    if not all(1 < uses <= _MOST_USES for uses in counts):
        return
    # Bit k of a number says whether use k goes to the second entry.
    for masks in product(*(range(2, 2**uses, 2) for uses in counts)):
        shared = text
        for name, mask in zip(names, masks, strict=True):
            shared = _rename_uses(shared, name, mask, count())
        yield shared


def _count_uses(node: Expression, name: str) -> int:
    """Return how many largest parts of the expression hold `name` and no other variable."""
    if node.names == {name}:
        return 1
    return sum(_count_uses(argument, name) for argument in node.arguments) if isinstance(node, Call) else 0


def _rename_uses(node: Expression, name: str, mask: int, numbers: Iterator[int]) -> Expression:
    """Return the expression with those uses of `name` renamed whose bit is set in `mask`. `numbers` counts the uses."""
    if node.names == {name}:
        return substitute(node, {name: Name(name + _SECOND)}) if mask >> next(numbers) & 1 else node
    if not isinstance(node, Call) or name not in node.names:
        return node
    return Call(node.function, tuple(_rename_uses(argument, name, mask, numbers) for argument in node.arguments))
