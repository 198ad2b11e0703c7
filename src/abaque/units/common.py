"""Units that most charts make do with. pint knows them too, but takes 0.4 s to start; a test holds them to its own."""

import math
from typing import TypeAlias

# A multiple of pint's root units, and the zero of the scale.
_Definition: TypeAlias = tuple[float, dict[str, float], float]


def _of(size: float, gram: int = 0, meter: int = 0, second: int = 0, **others: int) -> _Definition:
    powers = {"gram": gram, "meter": meter, "second": second, **others}
    return size, {base: float(power) for base, power in powers.items() if power}, 0


_INCH, _POUND, _GRAVITY = 0.0254, 453.59237, 9.80665
_POUND_FORCE = _POUND * _GRAVITY
_PREFIXES = {"p": 1e-12, "n": 1e-9, "u": 1e-6, "µ": 1e-6, "m": 1e-3, "c": 1e-2, "d": 0.1}
_PREFIXES |= {"": 1, "h": 100, "k": 1e3, "M": 1e6, "G": 1e9}
_METRIC: dict[str, _Definition] = {
    "m": _of(1, meter=1),
    "g": _of(1, gram=1),
    "s": _of(1, second=1),
    "l L": _of(1e-3, meter=3),
    "Hz": _of(1, second=-1),
    "N": _of(1e3, 1, 1, -2),
    "Pa": _of(1e3, 1, -1, -2),
    "bar": _of(1e8, 1, -1, -2),
    "J": _of(1e3, 1, 2, -2),
    "Wh": _of(3.6e6, 1, 2, -2),
    "W": _of(1e3, 1, 2, -3),
    "A": _of(1, ampere=1),
    "V": _of(1e3, 1, 2, -3, ampere=-1),
    "ohm Ω": _of(1e3, 1, 2, -3, ampere=-2),
    "F": _of(1e-3, -1, -2, 4, ampere=2),
    "H": _of(1e3, 1, 2, -2, ampere=-2),
    "C": _of(1, second=1, ampere=1),
    "S": _of(1e-3, -1, -2, 3, ampere=2),
    "T": _of(1e3, 1, 0, -2, ampere=-1),
    "Wb": _of(1e3, 1, 2, -2, ampere=-1),
    "VA": _of(1e3, 1, 2, -3),
    "Ah": _of(3600, second=1, ampere=1),
    "K": _of(1, kelvin=1),
    "mol": _of(1, mole=1),
}
_OTHERS: dict[str, _Definition] = {
    "in inch": _of(_INCH, meter=1),
    "ft foot feet": _of(12 * _INCH, meter=1),
    "yd": _of(36 * _INCH, meter=1),
    "mi mile miles": _of(63360 * _INCH, meter=1),
    "ha": _of(1e4, meter=2),
    "liter": _of(1e-3, meter=3),
    "cc": _of(1e-6, meter=3),
    "gal": _of(231 * _INCH**3, meter=3),
    "mcg": _of(1e-6, gram=1),
    "t": _of(1e6, gram=1),
    "oz": _of(_POUND / 16, gram=1),
    "lb lbs": _of(_POUND, gram=1),
    "sec": _of(1, second=1),
    "min": _of(60, second=1),
    "h hr hour hours": _of(3600, second=1),
    "d day days": _of(86400, second=1),
    "week weeks": _of(7 * 86400, second=1),
    "month months": _of(365.25 * 86400 / 12, second=1),
    "yr year years": _of(365.25 * 86400, second=1),
    "mph": _of(63360 * _INCH / 3600, 0, 1, -1),
    "kgf": _of(1e3 * _GRAVITY, 1, 1, -2),
    "lbf": _of(_POUND_FORCE, 1, 1, -2),
    "kip": _of(1e3 * _POUND_FORCE, 1, 1, -2),
    "psi": _of(_POUND_FORCE / _INCH**2, 1, -1, -2),
    "ksi": _of(1e3 * _POUND_FORCE / _INCH**2, 1, -1, -2),
    "atm": _of(101325e3, 1, -1, -2),
    "mmHg": _of(13595.1 * _GRAVITY, 1, -1, -2),
    "cP": _of(1, 1, -1, -1),
    "cSt": _of(1e-6, 0, 2, -1),
    "cal": _of(4184, 1, 2, -2),
    "kcal": _of(4184e3, 1, 2, -2),
    "Btu BTU": _of(1055.056e3, 1, 2, -2),
    "hp": _of(550 * 12 * _INCH * _POUND_FORCE, 1, 2, -3),
    "degC": (1, {"kelvin": 1}, 273.15),
    "degF": (5 / 9, {"kelvin": 1}, 459.67 * 5 / 9),
    "degR": _of(5 / 9, kelvin=1),
    "rad": _of(1, radian=1),
    "deg degree degrees": _of(math.pi / 180, radian=1),
    "gon": _of(math.pi / 200, radian=1),
    "turn": _of(math.tau, radian=1),
    "rpm": _of(math.tau / 60, second=-1, radian=1),
    "percent": _of(0.01),
    "permille": _of(0.001),
    "ppm": _of(1e-6),
}
COMMON_UNITS: dict[str, _Definition] = {
    prefix + name: (factor * size, bases, zero)
    for table, prefixes in ((_METRIC, _PREFIXES), (_OTHERS, {"": 1}))
    for names, (size, bases, zero) in table.items()
    for name in names.split()
    for prefix, factor in prefixes.items()
    if prefix + name != "hbar"  # to pint, Planck's constant
}
