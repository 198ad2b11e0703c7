"""Round numbers, and numbers as people write them."""

import math
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_UP, Context, Decimal

_DECADE_DIVISIONS = [
    ((1, 2, 3, 5, 7), 1),
    ((1, 2, 3, 5), 1),
    ((1, 2, 5), 1),
    ((1, 3), 1),
    ((1,), 1),
    ((1,), 2),
    ((1,), 5),
]


def exact(value: float) -> Decimal:
    """The decimal that a float stands for, without the noise of arithmetic."""
    return Decimal(f"{value + 0.0:.12g}").normalize()


def significant(value: float, digits: int) -> Decimal:
    """Rounded, with its trailing zeros: 0.800 says how well it is known."""
    rounded = Context(digits, ROUND_HALF_UP).plus(exact(value))
    return rounded.quantize(Decimal(1).scaleb(rounded.adjusted() - digits + 1)) if value else Decimal(0)


def rounded_up(value: float, digits: int) -> Decimal:
    """For an error, which must not be understated."""
    return Context(digits, ROUND_CEILING).plus(exact(value))


def plain(value: Decimal | float) -> str:
    """For ids and messages: 0.15, 1000, -2."""
    number = value if isinstance(value, Decimal) else exact(value)
    return format(number.normalize(), "f") if number else "0"


def brief(value: float, digits: int = 4) -> str:
    """For messages and the terminal."""
    return plain(significant(value, digits)) if not value or 1e-6 <= abs(value) < 1e10 else f"{value:.{digits}g}"


def needs_powers(low: float, high: float) -> bool:
    """Whether a scale over this range has numbers that are too long without powers of ten."""
    near, far = sorted((abs(low), abs(high)))
    finest = near if low * high > 0 else far / 20
    return far >= 1e7 or finest < 0.99e-5


def written(number: Decimal, decimal_mark: str, in_powers: bool | None = None) -> tuple[str, str]:
    """The digits, and the exponent of ten: as the number's scale has it, or else if it is too long without one."""
    if in_powers is None:
        in_powers = not Decimal("0.00001") <= abs(number) <= 1_000_000
    if number and in_powers and number.adjusted():
        exponent = number.adjusted()
        mantissa, _ = written(number.scaleb(-exponent), decimal_mark)
        digits = mantissa + "0" if mantissa in ("1", "−1") else f"{mantissa}×10"
        return digits, str(exponent).replace("-", "−")
    digits = format(abs(number), ",f").replace(",", " ").replace(".", decimal_mark)
    return ("−" if number < 0 else "") + digits, ""


def round_outwards(low: float, high: float) -> tuple[float, float]:
    """The nearest round ends that hold the range."""
    if high < 0:
        start, end = round_outwards(-high, -low)
        return -end, -start
    if low > 0 and high >= 5 * low:
        ends = (1, 2, 5, 10) if high >= 1000 * low else (1, 1.5, 2, 3, 4, 5, 6, 8, 10)
        below, above = ([float(exact(e * 10.0 ** math.floor(math.log10(v)))) for e in ends] for v in (low, high))
        return max(e for e in below if e <= low * (1 + 1e-9)), min(e for e in above if e >= high * (1 - 1e-9))
    decade = 10.0 ** math.floor(math.log10((high - low) / 8))
    step = max(m * decade for m in (1, 2, 5) if m * decade <= (high - low) / 7.99)
    start = math.floor(low / step + 1e-6) * step
    if low > 1e-9 * high and start <= 0:
        start = round_outwards(low, 5 * low)[0]
    return float(exact(start)), float(exact(math.ceil(high / step - 1e-6) * step))


def roundest(one: float, other: float) -> float:
    """The number with the fewest digits between the two; of several, the nearest to the first."""
    if one * other <= 0:
        return 0.0
    towards = ROUND_CEILING if other > one else ROUND_FLOOR
    steps = (Decimal(digit).scaleb(exact(one).adjusted() - place) for place in range(-1, 12) for digit in ("1", "0.5"))
    candidates = (float((exact(one) / step).to_integral_value(towards) * step) for step in steps)
    return next((value for value in candidates if min(one, other) <= value <= max(one, other)), one)


def round_values(low: float, high: float, most: int) -> list[float]:
    """Up to `most` round numbers, well spread over a range."""
    if low > 0 and high >= 8 * low:
        decades = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
        options = [[m * 10.0**e for e in decades[::skip] for m in digits] for digits, skip in _DECADE_DIVISIONS]
    else:
        steps = [m * 10.0 ** (math.floor(math.log10(high - low)) + e) for e in (-1, 0) for m in (1, 2, 5)]
        options = [[k * step for k in range(math.floor(low / step), math.ceil(high / step) + 1)] for step in steps]
    inside = ([float(exact(v)) for v in values if exact(low) <= exact(v) <= exact(high)] for values in options)
    return next((values for values in inside if 2 <= len(values) <= most), [low, high])


def stated(name: str, value: float, unit: str) -> str:
    """For messages: Q = 6 l/s."""
    return f"{name} = {brief(value)} {unit}".rstrip()
