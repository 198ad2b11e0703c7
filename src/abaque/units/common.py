"""Units that most charts make do with. pint knows them too, but takes 0.4 s to start; a test holds them to its own."""

import math
from typing import TypeAlias

# A multiple of pint's root units, and the zero of the scale.
_Definition: TypeAlias = tuple[float, dict[str, float], float]


def _define(size: float, gram: int = 0, meter: int = 0, second: int = 0, **others: int) -> _Definition:
    """Return a unit's definition as (size, {base unit: power}, 0), where the 0 says that it has no offset.

    The unit is `size` times gram, metre, second and any `others`, each to the power given.
    """
    powers = {"gram": gram, "meter": meter, "second": second, **others}
    return size, {base: float(power) for base, power in powers.items() if power}, 0


_INCH, _POUND, _GRAVITY = 0.0254, 453.59237, 9.80665
_POUND_FORCE = _POUND * _GRAVITY
_PREFIXES = {"p": 1e-12, "n": 1e-9, "u": 1e-6, "µ": 1e-6, "m": 1e-3, "c": 1e-2, "d": 0.1}
_PREFIXES |= {"": 1, "h": 100, "k": 1e3, "M": 1e6, "G": 1e9}
_METRIC: dict[str, _Definition] = {
    "m": _define(1, meter=1),
    "g": _define(1, gram=1),
    "s": _define(1, second=1),
    "l L": _define(1e-3, meter=3),
    "Hz": _define(1, second=-1),
    "N": _define(1e3, 1, 1, -2),
    "Pa": _define(1e3, 1, -1, -2),
    "bar": _define(1e8, 1, -1, -2),
    "J": _define(1e3, 1, 2, -2),
    "Wh": _define(3.6e6, 1, 2, -2),
    "W": _define(1e3, 1, 2, -3),
    "A": _define(1, ampere=1),
    "V": _define(1e3, 1, 2, -3, ampere=-1),
    "ohm Ω": _define(1e3, 1, 2, -3, ampere=-2),
    "F": _define(1e-3, -1, -2, 4, ampere=2),
    "H": _define(1e3, 1, 2, -2, ampere=-2),
    "C": _define(1, second=1, ampere=1),
    "S": _define(1e-3, -1, -2, 3, ampere=2),
    "T": _define(1e3, 1, 0, -2, ampere=-1),
    "Wb": _define(1e3, 1, 2, -2, ampere=-1),
    "VA": _define(1e3, 1, 2, -3),
    "Ah": _define(3600, second=1, ampere=1),
    "K": _define(1, kelvin=1),
    "mol": _define(1, mole=1),
}
_OTHERS: dict[str, _Definition] = {
    "in inch": _define(_INCH, meter=1),
    "ft foot feet": _define(12 * _INCH, meter=1),
    "yd": _define(36 * _INCH, meter=1),
    "mi mile miles": _define(63360 * _INCH, meter=1),
    "ha": _define(1e4, meter=2),
    "liter": _define(1e-3, meter=3),
    "cc": _define(1e-6, meter=3),
    "gal": _define(231 * _INCH**3, meter=3),
    "mcg": _define(1e-6, gram=1),
    "t": _define(1e6, gram=1),
    "oz": _define(_POUND / 16, gram=1),
    "lb lbs": _define(_POUND, gram=1),
    "sec": _define(1, second=1),
    "min": _define(60, second=1),
    "h hr hour hours": _define(3600, second=1),
    "d day days": _define(86400, second=1),
    "week weeks": _define(7 * 86400, second=1),
    "month months": _define(365.25 * 86400 / 12, second=1),
    "yr year years": _define(365.25 * 86400, second=1),
    "mph": _define(63360 * _INCH / 3600, 0, 1, -1),
    "kgf": _define(1e3 * _GRAVITY, 1, 1, -2),
    "lbf": _define(_POUND_FORCE, 1, 1, -2),
    "kip": _define(1e3 * _POUND_FORCE, 1, 1, -2),
    "psi": _define(_POUND_FORCE / _INCH**2, 1, -1, -2),
    "ksi": _define(1e3 * _POUND_FORCE / _INCH**2, 1, -1, -2),
    "atm": _define(101325e3, 1, -1, -2),
    "mmHg": _define(13595.1 * _GRAVITY, 1, -1, -2),
    "cP": _define(1, 1, -1, -1),
    "cSt": _define(1e-6, 0, 2, -1),
    "cal": _define(4184, 1, 2, -2),
    "kcal": _define(4184e3, 1, 2, -2),
    "Btu BTU": _define(1055.056e3, 1, 2, -2),
    "hp": _define(550 * 12 * _INCH * _POUND_FORCE, 1, 2, -3),
    "degC": (1, {"kelvin": 1}, 273.15),
    "degF": (5 / 9, {"kelvin": 1}, 459.67 * 5 / 9),
    "degR": _define(5 / 9, kelvin=1),
    "rad": _define(1, radian=1),
    "deg degree degrees": _define(math.pi / 180, radian=1),
    "gon": _define(math.pi / 200, radian=1),
    "turn": _define(math.tau, radian=1),
    "rpm": _define(math.tau / 60, second=-1, radian=1),
    "percent": _define(0.01),
    "permille": _define(0.001),
    "ppm": _define(1e-6),
}


def _with_prefixes(table: dict[str, _Definition], prefixes: dict[str, float]) -> dict[str, _Definition]:
    """Return {unit name: (size, powers of base units, offset)} for each name of the table with each prefix before it.

    A key of the table may list several names: "l L" gives ml, mL and so on, with the size scaled by the prefix.
    """
    units = {}
    for names, (size, bases, zero) in table.items():
        for name in names.split():
            for prefix, factor in prefixes.items():
                if prefix + name != "hbar":  # to pint, Planck's constant
                    units[prefix + name] = (factor * size, bases, zero)
    return units


COMMON_UNITS = _with_prefixes(_METRIC, _PREFIXES) | _with_prefixes(_OTHERS, {"": 1})
