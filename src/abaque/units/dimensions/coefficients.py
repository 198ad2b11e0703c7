"""What the numbers in a formula may be: those of mathematics, or factors of conversion."""

import math
from collections.abc import Iterator, Mapping
from itertools import combinations
from typing import TypeAlias

Numbers: TypeAlias = Mapping[float, float]  # each with its power

# Not 10, 24 or 60, which mostly convert units.
_OF_MATHEMATICS = (*range(1, 10), 12, 16, 18, 32, 48, 64, 128, 192, 384, 0.5, 0.25, 0.75, 0.125, 0.375, 1.5)
_OF_PI = tuple((math.pi * multiple) ** power for multiple in (1, 2, 4, 1 / 2, 1 / 4, 1 / 6, 4 / 3) for power in (1, -1))
_IRRATIONAL = (*_OF_PI, math.pi**2, 2**0.5, 3**0.5, 0.5**0.5, 0.75**0.5, math.log(2), math.log(10), math.e)
# What a handbook folds into its factor: the 4/π of a round pipe, the 2 of a pair of poles, the √3 of three phases.
_FOLDED = tuple(
    (whole * other) ** power
    for whole in (1, 2, 3, 4, 6, 8, 16, 32, 64)
    for other in (1, math.pi, 1 / math.pi, math.pi**2, math.pi**-2)
    for power in (1, -1)
) + tuple(number**power for number in (2**0.5, 3**0.5, math.log(2), math.log(10)) for power in (1, -1))
_OF_THE_CLOCK = (24, 60, 1440, 3600, 86400)

_EXACT = 1e-4
_THREE_DIGITS = 0.0025  # 354 for 353.7
_ROUNDED = 0.007  # 160 for 159.2
_TWO_DIGITS = 0.02  # 2.5 for 2.54
_MOST_NUMBERS = 8  # of one term, whose products are all tried


def is_of_pi(number: float) -> bool:
    return _rounds(number, _OF_PI)


def is_of_mathematics(number: float) -> bool:
    return number in _OF_MATHEMATICS or _rounds(number, _IRRATIONAL)


def all_of_mathematics(numbers: Numbers) -> bool:
    return all(map(is_of_mathematics, numbers))


def power_of_pi(numbers: Numbers) -> float:
    """6.28 counts as π, and 0.318 as its inverse."""
    return sum(
        power if _rounds(number, _OF_PI[::2]) else -power for number, power in numbers.items() if is_of_pi(number)
    )


def holds(numbers: Numbers, factor: float) -> bool:
    """Whether some of the numbers make up the factor, alone or times a number of mathematics."""
    for chosen, product in _products(numbers):
        foreign = [number for number in chosen if not is_of_mathematics(number)]
        if math.isclose(product, factor, rel_tol=_TWO_DIGITS if foreign else _EXACT):
            return True
        folded = _FOLDED if any(map(_may_be_folded, foreign)) else (2, 1 / 2) if foreign and len(chosen) > 1 else ()
        tolerance = _ROUNDED if all(map(_is_short, foreign)) else _THREE_DIGITS
        if any(math.isclose(product, factor * multiple, rel_tol=tolerance) for multiple in folded):
            return True
    return False


def is_plain_conversion(number: float) -> bool:
    """A power of ten, alone or times the seconds of a minute, an hour or a day."""
    decades = (math.log10(number**power / clock) for clock in (1, 60, 3600, 86400) for power in (1, -1))
    return number != 0.6 and any(abs(decade - round(decade)) < _EXACT for decade in decades)


def decades(numbers: Numbers, factor: float = 1) -> float:
    """By how many powers of ten their product, divided by the factor, lies from 1."""
    return abs(sum(power * math.log10(number) for number, power in numbers.items()) - math.log10(factor))


def holds_all_but_a_prefix(numbers: Numbers, factor: float) -> bool:
    """Whether they were made for units that differ from these by a power of ten, as 9550 was for kW and not for W."""

    def is_power_of_ten(value: float) -> bool:
        return abs(math.log10(value) - round(math.log10(value))) < _THREE_DIGITS / math.log(10)

    foreign = {number: power for number, power in numbers.items() if not is_of_mathematics(number)}
    if any(is_power_of_ten(number) or number in _OF_THE_CLOCK for number in foreign):
        return True
    folded = (1, math.pi / 4, 4 / math.pi)
    products = [product for _, product in _products(foreign)]
    return any(is_power_of_ten(product / factor / multiple) for product in products for multiple in folded)


def _may_be_folded(number: float) -> bool:
    """Not a coefficient such as 0.62, which would match some multiple by chance."""
    return not (_is_short(number) and 0.1 < number < 10) and not is_plain_conversion(number)


def _is_short(number: float) -> bool:
    return float(f"{number:.2g}") == number


def _rounds(number: float, exact: tuple[float, ...]) -> bool:
    """Whether it is one of these, to three digits or more."""
    return not _is_short(number) and any(math.isclose(number, value, rel_tol=0.002) for value in exact)


def _products(numbers: Numbers) -> Iterator[tuple[tuple[float, ...], float]]:
    ranked = sorted(numbers, key=is_of_mathematics)[:_MOST_NUMBERS]
    for count in range(1, len(ranked) + 1):
        for chosen in combinations(ranked, count):
            logarithm = sum(numbers[number] * math.log(number) for number in chosen)
            if abs(logarithm) < 600:  # else it overflows
                yield chosen, math.exp(logarithm)
