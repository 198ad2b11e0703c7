"""Decibels and their kin: whether an equation adds them as they are, or needs the ratio that they stand for."""

from collections.abc import Collection, Iterator, Sequence

from abaque.formula.expression import POWER, Call, Equation, builtin, walk
from abaque.units.dimensions.assignment import UnitAssignment, Verdict
from abaque.units.dimensions.balances import Balance
from abaque.units.dimensions.coefficients import all_of_mathematics
from abaque.units.names import LEVELS, Level
from abaque.units.registry import words_in

_LOGARITHMS = ("ln", "log10", "log2")
_AMPLITUDES = ("V", "A", "Pa", "V/m")  # their squares are powers, so a factor of ten in them is 20 dB


def level_of(unit: str) -> Level | None:
    """None for any unit but a plain logarithmic one; dB/km is none."""
    words = words_in(unit)
    return LEVELS.get(words[0]) if len(words) == 1 else None


def handles_levels(equation: Equation, names: Collection[str]) -> bool:
    """Whether it does its own converting for these names: with a logarithm of something else, or in an exponent."""
    in_logarithms, in_exponents = _inside_functions(equation)
    return not in_exponents.isdisjoint(names) or (bool(in_logarithms) and in_logarithms.isdisjoint(names))


def levels_as_ratios(equations: Sequence[Equation], assignment: UnitAssignment) -> dict[str, Level]:
    """The names in a logarithmic unit that every equation takes as a plain ratio, or as a power or a voltage."""
    levels = {name: level for name, unit in assignment.taken.items() if (level := level_of(unit))}
    found: dict[str, Level] = {}
    kept: set[str] = set()
    for equation in equations:
        own = {name: level for name, level in levels.items() if name in equation.names}
        candidates = {name: level for name, level in own.items() if not handles_levels(equation, [name])}
        if candidates:
            linear = assignment.taking({name: level.reference for name, level in candidates.items()})
            balances = [b for b in linear.finder(equation).balances if b.term.names.keys() & candidates.keys()]
            fits = all(linear.verdict(balance) is not Verdict.EMPIRICAL for balance in balances)
            is_under_root = any(_is_under_root(balance, candidates, linear) for balance in balances)
            is_electrical = len(own) == 1 and all(_is_electrical(balance, candidates, linear) for balance in balances)
            if (
                is_under_root
                or is_electrical
                or (fits and any(any(_signs_of_ratio(b, candidates, linear)) for b in balances))
            ):
                found |= {name: _for_amplitudes(name, level, balances, linear) for name, level in candidates.items()}
        kept |= own.keys() - found.keys()
    return {name: level for name, level in found.items() if name not in kept}


def _inside_functions(equation: Equation) -> tuple[set[str], set[str]]:
    """The names under a logarithm, and those in an exponent."""
    in_logarithms: set[str] = set()
    in_exponents: set[str] = set()
    for node in walk(equation.residual):
        if builtin(node) in _LOGARITHMS:
            in_logarithms |= node.names
        elif isinstance(node, Call) and (node.function is POWER or builtin(node) == "exp"):
            in_exponents |= node.arguments[-1].names
    return in_logarithms, in_exponents


def _is_under_root(balance: Balance, levels: Collection[str], linear: UnitAssignment) -> bool:
    """Together with some quantity, as a gain is with a power."""
    rooted = [name for name, power in balance.term.names.items() if abs(power) == 0.5]
    return any(name in levels for name in rooted) and any(linear.of(name).dimensions for name in rooted)


def _is_electrical(balance: Balance, levels: Collection[str], linear: UnitAssignment) -> bool:
    """Whether a level such as dBm is set against a product of volts or amperes, whatever its numbers."""
    powers = balance.term.names
    is_absolute = all(linear.of(name).dimensions for name in levels)
    return (
        is_absolute and not balance.bare and any("ampere" in linear.of(n).dimensions for n in powers if n not in levels)
    )


def _signs_of_ratio(balance: Balance, levels: Collection[str], linear: UnitAssignment) -> Iterator[bool]:
    """What nobody does with decibels, save in a formula that was fitted to them."""
    if not all_of_mathematics(linear.numbers(balance.term)):
        return
    factors = balance.own.names.keys()
    level_factors = [name for name in factors if name in levels]
    yield balance.role == "argument"  # a logarithm of them
    yield balance.role == "bare" and balance.bare == 1 and len(factors) == 1  # 1 + SNR
    yield len(level_factors) > 1  # a product of two
    yield len(factors) > 1 and any(linear.of(name).dimensions for name in level_factors)  # dBm times a gain
    others = [name for name in balance.term.names if name not in levels and linear.of(name).dimensions]
    yield bool(others) and not linear.measure(balance.term).bases  # a factor between quantities


def _for_amplitudes(name: str, level: Level, balances: Sequence[Balance], linear: UnitAssignment) -> Level:
    """A gain between two voltages has 20 dB to the decade, and one between two powers has 10."""
    amplitudes = [linear.units.measure(unit).bases for unit in _AMPLITUDES]
    for balance in (balance for balance in balances if name in balance.term.names and level.reference == "1"):
        powers = balance.term.names
        others = [other for other in powers if linear.of(other).dimensions]
        if others and all(linear.of(o).bases in amplitudes and abs(powers[o]) == abs(powers[name]) for o in others):
            return Level(level.reference, 2 * level.per_decade)
    return level
