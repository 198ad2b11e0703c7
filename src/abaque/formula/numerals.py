"""Round numbers, and numbers as people write them."""

import math
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_UP, Context, Decimal

# Ways to divide a logarithmic range, the finest first: (the leading digits, every how many decades they are used).
_DECADE_DIVISIONS = [
    ((1, 2, 3, 5, 7), 1),
    ((1, 2, 3, 5), 1),
    ((1, 2, 5), 1),
    ((1, 3), 1),
    ((1,), 1),
    ((1,), 2),
    ((1,), 5),
]
_WIDE_RATIO = 5  # high / low from which each end is rounded in its own decade; one step would take the low end to 0
_VERY_WIDE_RATIO = 1000  # high / low from which the ends are 1, 2 or 5: a little more range costs little there
_LEAST_STEPS = 8  # round steps in a narrower range; with fewer, rounding its ends would add much to it
_LOGARITHMIC_RATIO = 8  # high / low from which round values go by decades; a narrower range holds too few of those
_STEPS_FROM_ZERO = 20  # about how many numbered steps a scale has between zero and its far end
_POWERS_FROM = 1e7  # a scale that reaches this has too many digits to print in full
_POWERS_BELOW = 0.99e-5  # and so has one with a number below 0.00001


def to_decimal(value: float) -> Decimal:
    """Return the decimal that a float stands for: rounded to 12 digits, which removes the noise of arithmetic."""
    return Decimal(f"{value + 0.0:.12g}").normalize()


def round_significant(value: float, digits: int) -> Decimal:
    """Return the value rounded to so many significant digits.

    Its trailing zeros stay: 0.800 says how well it is known.
    """
    rounded = Context(digits, ROUND_HALF_UP).plus(to_decimal(value))
    return rounded.quantize(Decimal(1).scaleb(rounded.adjusted() - digits + 1)) if value else Decimal(0)


def round_up(value: float, digits: int) -> Decimal:
    """Return the value rounded upwards to so many significant digits, as for an error that must not be understated."""
    return Context(digits, ROUND_CEILING).plus(to_decimal(value))


def plain_number(value: Decimal | float) -> str:
    """Return the number as text with no exponent and no trailing zeros, for ids and messages: 0.15, 1000, -2."""
    number = value if isinstance(value, Decimal) else to_decimal(value)
    return format(number.normalize(), "f") if number else "0"


def brief_number(value: float, digits: int = 4) -> str:
    """Return the number as text with at most so many significant digits, for messages and the terminal."""
    return (
        plain_number(round_significant(value, digits))
        if not value or 1e-6 <= abs(value) < 1e10
        else f"{value:.{digits}g}"
    )


def needs_powers(low: float, high: float) -> bool:
    """Return whether a scale over this range needs powers of ten, as its numbers reach 1e7 or go below 0.00001."""
    near, far = sorted((abs(low), abs(high)))
    finest = near if low * high > 0 else far / _STEPS_FROM_ZERO
    return far >= _POWERS_FROM or finest < _POWERS_BELOW


def digits_and_exponent(number: Decimal, decimal_mark: str, in_powers: bool | None = None) -> tuple[str, str]:
    """Return a number's text for print as (digits, exponent to raise), such as ("2×10", "−6") or ("1.5", "").

    `in_powers` says whether to use a power of ten; None uses one only if the number is too long without.
    """
    if in_powers is None:
        in_powers = not Decimal("0.00001") <= abs(number) <= 1_000_000
    if number and in_powers and number.adjusted():
        exponent = number.adjusted()
        mantissa, _ = digits_and_exponent(number.scaleb(-exponent), decimal_mark)
        digits = mantissa + "0" if mantissa in ("1", "−1") else f"{mantissa}×10"
        return digits, str(exponent).replace("-", "−")
    digits = format(abs(number), ",f").replace(",", " ").replace(".", decimal_mark)
    return ("−" if number < 0 else "") + digits, ""


def round_outwards(low: float, high: float) -> tuple[float, float]:
    """Return (low, high) widened to the nearest round numbers: 3.7 and 82 give 3 and 100."""
    if high < 0:
        start, end = round_outwards(-high, -low)
        return -end, -start
    if low > 0 and high >= _WIDE_RATIO * low:
        mantissas = (1, 2, 5, 10) if high >= _VERY_WIDE_RATIO * low else (1, 1.5, 2, 3, 4, 5, 6, 8, 10)

        def round_numbers_near(value: float) -> list[float]:
            return [float(to_decimal(mantissa * 10.0 ** math.floor(math.log10(value)))) for mantissa in mantissas]

        below, above = round_numbers_near(low), round_numbers_near(high)
        return max(e for e in below if e <= low * (1 + 1e-9)), min(e for e in above if e >= high * (1 - 1e-9))
    decade = 10.0 ** math.floor(math.log10((high - low) / _LEAST_STEPS))
    longest_step = (high - low) / 7.99  # a hair under _LEAST_STEPS, against rounding
    step = max(m * decade for m in (1, 2, 5) if m * decade <= longest_step)
    start = math.floor(low / step + 1e-6) * step
    if low > 1e-9 * high and start <= 0:
        start = round_outwards(low, _WIDE_RATIO * low)[0]
    return float(to_decimal(start)), float(to_decimal(math.ceil(high / step - 1e-6) * step))


def roundest_between(one: float, other: float) -> float:
    """Return the number with the fewest digits between the two; of several, the nearest to `one`.

    A last digit of 5 is preferred to any other, and the result is 0 if the signs differ.
    """
    if one * other <= 0:
        return 0.0
    towards = ROUND_CEILING if other > one else ROUND_FLOOR
    for place in range(-1, 12):
        for digit in ("1", "0.5"):
            step = Decimal(digit).scaleb(to_decimal(one).adjusted() - place)
            candidate = float((to_decimal(one) / step).to_integral_value(towards) * step)
            if min(one, other) <= candidate <= max(one, other):
                return candidate
    return one


def round_values(low: float, high: float, most: int) -> list[float]:
    """Return from two to `most` round numbers, rising and well spread between low and high; else [low, high]."""
    if low > 0 and high >= _LOGARITHMIC_RATIO * low:
        decades = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
        options = [[m * 10.0**e for e in decades[::skip] for m in digits] for digits, skip in _DECADE_DIVISIONS]
    else:
        steps = [m * 10.0 ** (math.floor(math.log10(high - low)) + e) for e in (-1, 0) for m in (1, 2, 5)]
        options = [[k * step for k in range(math.floor(low / step), math.ceil(high / step) + 1)] for step in steps]
    for values in options:
        inside = [
            float(to_decimal(value)) for value in values if to_decimal(low) <= to_decimal(value) <= to_decimal(high)
        ]
        if 2 <= len(inside) <= most:
            return inside
    return [low, high]


def format_named_value(name: str, value: float, unit: str) -> str:
    """Return text such as "Q = 6 l/s", for messages."""
    return f"{name} = {brief_number(value)} {unit}".rstrip()
