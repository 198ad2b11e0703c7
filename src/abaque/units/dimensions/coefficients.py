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

# Relative tolerances, by how coarsely a number may have been rounded.
_EXACT = 1e-4
_IRRATIONAL_ROUNDING = 0.002  # 3.14 for π, 1.73 for √3
_THREE_DIGITS = 0.0025  # 354 for 353.7
_ROUNDED = 0.007  # 160 for 159.2
_TWO_DIGITS = 0.02  # 2.5 for 2.54
_MOST_NUMBERS = 8  # of one term, whose products are all tried


def is_pi_multiple(number: float) -> bool:
    """Return whether the number is π times 1, 2, 4, 1/2, 1/4, 1/6 or 4/3, or one over that, to three digits or more.

    So 3.14, 0.785 and 0.318 are, and 3.1 is not.
    """
    return _is_rounding_of(number, _OF_PI)


def is_mathematical(number: float) -> bool:
    """Return whether the number is of the kind that theory gives, such as 2, 48, π or √2; 0.62 is not."""
    return number in _OF_MATHEMATICS or _is_rounding_of(number, _IRRATIONAL)


def are_mathematical(numbers: Numbers) -> bool:
    """Return whether every key of {number: power} is of the kind that theory gives, such as 2, 48 or π; True for {}."""
    return all(map(is_mathematical, numbers))


def power_of_pi(numbers: Numbers) -> float:
    """Return the net power of π in the product of the numbers. 6.28 counts as π, and 0.318 as its inverse."""
    return sum(
        power if _is_rounding_of(number, _OF_PI[::2]) else -power
        for number, power in numbers.items()
        if is_pi_multiple(number)
    )


def includes_factor(numbers: Numbers, factor: float) -> bool:
    """Return whether some of the numbers multiply to about `factor`, perhaps times a number such as 2 or π/4.

    `numbers` maps each to its power: {3.6: −1} includes the factor 0.2778.
    """
    for chosen, product in _subset_products(numbers):
        foreign = [number for number in chosen if not is_mathematical(number)]
        if math.isclose(product, factor, rel_tol=_TWO_DIGITS if foreign else _EXACT):
            return True
        folded: tuple[float, ...] = ()
        if any(map(_may_be_folded, foreign)):
            folded = _FOLDED
        elif foreign and len(chosen) > 1:
            folded = (2, 1 / 2)
        tolerance = _ROUNDED if all(map(_is_short, foreign)) else _THREE_DIGITS
        if any(math.isclose(product, factor * multiple, rel_tol=tolerance) for multiple in folded):
            return True
    return False


def is_plain_conversion(number: float) -> bool:
    """Return whether the number or its inverse is a power of ten times 1, 60, 3600 or 86400, as 1000 and 3.6 are.

    0.6 does not count.
    """
    decades = (math.log10(number**power / clock) for clock in (1, 60, 3600, 86400) for power in (1, -1))
    return number != 0.6 and any(abs(decade - round(decade)) < _EXACT for decade in decades)


def decades_from_one(numbers: Numbers, factor: float = 1) -> float:
    """Return |log10(product / factor)|, where the product is of each key of `numbers` raised to its value.

    {10: 2} gives 2, and so does {10: −2}.
    """
    return abs(sum(power * math.log10(number) for number, power in numbers.items()) - math.log10(factor))


def includes_factor_but_for_prefix(numbers: Numbers, factor: float) -> bool:
    """Return whether some of the numbers, {number: power}, multiply to `factor` times any power of ten.

    So 9550, made for kW, counts for W too. It is also true if any number is a power of ten, or 24, 60, 3600 or the
    like.
    """

    def is_power_of_ten(value: float) -> bool:
        return abs(math.log10(value) - round(math.log10(value))) < _THREE_DIGITS / math.log(10)

    foreign = {number: power for number, power in numbers.items() if not is_mathematical(number)}
    if any(is_power_of_ten(number) or number in _OF_THE_CLOCK for number in foreign):
        return True
    folded = (1, math.pi / 4, 4 / math.pi)
    products = [product for _, product in _subset_products(foreign)]
    return any(is_power_of_ten(product / factor / multiple) for product in products for multiple in folded)


def _may_be_folded(number: float) -> bool:
    """Return whether the number could be a conversion factor with 2, π or the like multiplied in, as 9550 is.

    False for a two-digit coefficient from 0.1 to 10, which would match by chance, and for a plain factor such as 1000.
    """
    return not (_is_short(number) and 0.1 < number < 10) and not is_plain_conversion(number)


def _is_short(number: float) -> bool:
    """Return whether the number has at most two significant digits."""
    return float(f"{number:.2g}") == number


def _is_rounding_of(number: float, exact: tuple[float, ...]) -> bool:
    """Return whether the number is one of the `exact` values, written to three digits or more."""
    return not _is_short(number) and any(math.isclose(number, value, rel_tol=_IRRATIONAL_ROUNDING) for value in exact)


def _subset_products(numbers: Numbers) -> Iterator[tuple[tuple[float, ...], float]]:
    """Yield (some of the numbers, their product with their powers) for each subset, the smallest subsets first."""
    ranked = sorted(numbers, key=is_mathematical)[:_MOST_NUMBERS]
    for count in range(1, len(ranked) + 1):
        for chosen in combinations(ranked, count):
            logarithm = sum(numbers[number] * math.log(number) for number in chosen)
            if abs(logarithm) < 600:  # else it overflows
                yield chosen, math.exp(logarithm)
