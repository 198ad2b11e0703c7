"""What the numbers in a formula may be: those of mathematics, factors of conversion, or constants of nature."""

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

_EXACT = 1e-4
_THREE_DIGITS = 0.0025  # 354 for 353.7
_ROUNDED = 0.007  # 160 for 159.2
_TWO_DIGITS = 0.02  # 2.5 for 2.54
_MOST_DECADES = 2.7  # by which a coefficient without dimensions lies from 1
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


def are_coefficients(numbers: Numbers, factor: float) -> bool:
    """Whether they are too near 1 to hide so large a factor, as the 1.1 of t = 1.1·R·C cannot hide a thousand."""
    foreign = [number for number in numbers if not is_of_mathematics(number)]
    if not all(0.1 < number < 10 for number in foreign):
        return False
    own_decades = sum(power * math.log10(number) for number, power in numbers.items())
    return abs(own_decades) < 1 and abs(own_decades - math.log10(factor)) > _MOST_DECADES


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


# Known by their value alone: (lowest, highest, unit).
_OF_NATURE = (
    (9.78, 9.83, "m/s2"),
    (19.6, 19.64, "m/s2"),  # 2g
    (980, 982, "cm/s2"),
    (32.1, 32.2, "ft/s2"),
    (1.204, 1.204, "kg/m3"),
    (1.225, 1.225, "kg/m3"),
    (1.293, 1.293, "kg/m3"),
    (8.31, 8.315, "J/(mol*K)"),
    (0.082, 0.0821, "l*atm/(mol*K)"),
    (286.9, 287.1, "J/(kg*K)"),
    (4180, 4200, "J/(kg*K)"),
    (5.669e-8, 5.671e-8, "W/(m2*K4)"),
    (1.38e-23, 1.381e-23, "J/K"),
    (6.62e-34, 6.63e-34, "J*s"),
    (2.997e8, 3e8, "m/s"),
    (6.67e-11, 6.675e-11, "m3/(kg*s2)"),
    (8.85e-12, 8.855e-12, "F/m"),
    (8.98e9, 9e9, "m/F"),
    (1.256e-6, 1.257e-6, "H/m"),
    (1.6e-19, 1.603e-19, "A*s"),
    (96480, 96500, "A*s/mol"),
)
# What a name such as rho is, by its size: the density of air or of a solid, or the resistivity of a metal.
_OF_RHO = ((1.1, 1.3, "kg/m3"), (500, 23000, "kg/m3"), (0.015, 0.15, "ohm*mm2/m"), (1e-8, 2e-6, "ohm*m"))


def unit_of_nature(value: float, name: str = "") -> str:
    """The unit of a well-known constant that was written without one."""
    known = _OF_RHO if name.lower().startswith(("rho", "ρ")) else _OF_NATURE
    return next((unit for low, high, unit in known if low <= value <= high), "")
