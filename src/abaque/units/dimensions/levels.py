"""Decibels and their kin: whether an equation adds them as they are, or needs the ratio that they stand for."""

from collections.abc import Collection, Iterator, Sequence

from abaque.formula.expression import POWER, Call, Equation, builtin_name, walk
from abaque.units.definitions import LEVELS, Level
from abaque.units.dimensions.assignment import UnitAssignment, Verdict
from abaque.units.dimensions.balances import Balance
from abaque.units.dimensions.coefficients import are_mathematical
from abaque.units.registry import words_in

_LOGARITHMS = ("ln", "log10", "log2")
_AMPLITUDES = ("V", "A", "Pa", "V/m")  # their squares are powers, so a factor of ten in them is 20 dB


def level_of(unit: str) -> Level | None:
    """Return a logarithmic unit's reference unit and steps to a factor of ten: mW and 10 for dBm.

    Return None for any other unit, even dB/km.
    """
    words = words_in(unit)
    return LEVELS.get(words[0]) if len(words) == 1 else None


def handles_levels(equation: Equation, names: Collection[str]) -> bool:
    """Return whether the equation expects these names in a logarithmic unit such as dB.

    It does if one of them is in an exponent, or if it takes logarithms of other names only.
    """
    in_logarithms, in_exponents = _names_in_logs_and_exponents(equation)
    return not in_exponents.isdisjoint(names) or (bool(in_logarithms) and in_logarithms.isdisjoint(names))


def levels_as_ratios(equations: Sequence[Equation], assignment: UnitAssignment) -> dict[str, Level]:
    """Return {name: the definition of its unit} for the names in dB or the like that must be made linear first.

    Those are the ones that every equation uses as a plain ratio, power or voltage. `assignment` gives each name's unit.
    """
    levels = {name: level for name, unit in assignment.equation_units.items() if (level := level_of(unit))}
    found: dict[str, Level] = {}
    kept: set[str] = set()
    for equation in equations:
        in_equation = {name: level for name, level in levels.items() if name in equation.names}
        candidates = {name: level for name, level in in_equation.items() if not handles_levels(equation, [name])}
        if candidates:
            linear = assignment.with_units({name: level.reference for name, level in candidates.items()})
            balances = [b for b in linear.make_finder(equation).balances if b.term.names.keys() & candidates.keys()]
            fits = all(linear.verdict(balance) is not Verdict.EMPIRICAL_FORMULA for balance in balances)
            is_under_root = any(_is_under_root(balance, candidates, linear) for balance in balances)
            is_electrical = len(in_equation) == 1 and all(
                _is_electrical(balance, candidates, linear) for balance in balances
            )
            signs = (sign for balance in balances for sign in _signs_of_ratio(balance, candidates, linear))
            if is_under_root or is_electrical or (fits and any(signs)):
                found |= {
                    name: _adjust_for_amplitudes(name, level, balances, linear) for name, level in candidates.items()
                }
        kept |= in_equation.keys() - found.keys()
    return {name: level for name, level in found.items() if name not in kept}


def _names_in_logs_and_exponents(equation: Equation) -> tuple[set[str], set[str]]:
    """Return (the names under a logarithm, the names in an exponent)."""
    in_logarithms: set[str] = set()
    in_exponents: set[str] = set()
    for node in walk(equation.residual):
        if builtin_name(node) in _LOGARITHMS:
            in_logarithms |= node.names
        elif isinstance(node, Call) and (node.function is POWER or builtin_name(node) == "exp"):
            in_exponents |= node.arguments[-1].names
    return in_logarithms, in_exponents


def _is_under_root(balance: Balance, levels: Collection[str], linear: UnitAssignment) -> bool:
    """Return whether a name in `levels`, those in dB or the like, is under a square root with a physical quantity.

    `balance` is a product from an equation that should have no unit, such as v·t/s from s = v·t. `linear` gives the
    names' units, with plain ones in place of dB.
    """
    rooted = [name for name, power in balance.term.names.items() if abs(power) == 0.5]
    return any(name in levels for name in rooted) and any(linear.measure_name(name).dimensions for name in rooted)


def _is_electrical(balance: Balance, levels: Collection[str], linear: UnitAssignment) -> bool:
    """Return whether the names in `levels` are in units such as dBm, and meet volts, amperes or ohms in `balance`.

    `balance` is a product from an equation that should have no unit, such as v·t/s from s = v·t. `linear` gives the
    names' units, with mW in place of dBm.
    """
    powers = balance.term.names
    is_absolute = all(linear.measure_name(name).dimensions for name in levels)
    return (
        is_absolute
        and not balance.bare_number
        and any("ampere" in linear.measure_name(n).dimensions for n in powers if n not in levels)
    )


def _signs_of_ratio(balance: Balance, levels: Collection[str], linear: UnitAssignment) -> Iterator[bool]:
    """Yield a bool for each test of whether the names in `levels`, typed in dB or the like, are meant as plain ratios.

    The tests look for what nobody does with decibels, such as multiplying two, in `balance`, a product from the
    equation. Nothing is yielded if it has empirical coefficients.
    """
    if not are_mathematical(linear.pure_numbers(balance.term)):
        return
    factors = balance.summand.names.keys()
    level_factors = [name for name in factors if name in levels]
    yield balance.role == "argument"  # a logarithm of them
    yield balance.role == "bare" and balance.bare_number == 1 and len(factors) == 1  # 1 + SNR
    yield len(level_factors) > 1  # a product of two
    yield len(factors) > 1 and any(linear.measure_name(name).dimensions for name in level_factors)  # dBm times a gain
    others = [name for name in balance.term.names if name not in levels and linear.measure_name(name).dimensions]
    yield bool(others) and not linear.measure_term(balance.term).bases  # a factor between quantities


def _adjust_for_amplitudes(name: str, level: Level, balances: Sequence[Balance], linear: UnitAssignment) -> Level:
    """Return `level`, the definition of a unit such as dB, with 20 in place of 10 dB to a factor of ten if need be.

    That is so if the products in `balances` show `name` to be a ratio of voltages, currents or pressures, not of
    powers.
    """
    amplitudes = [linear.units.measure(unit).bases for unit in _AMPLITUDES]
    for balance in balances:
        powers = balance.term.names
        if name not in powers or level.reference != "1":
            continue
        others = [other for other in powers if linear.measure_name(other).dimensions]
        if others and all(
            linear.measure_name(o).bases in amplitudes and abs(powers[o]) == abs(powers[name]) for o in others
        ):
            return Level(level.reference, 2 * level.per_decade)
    return level
