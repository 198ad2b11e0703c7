"""The unit in which a carried number is shown."""

import math
from dataclasses import replace

from abaque.formula.expression import Expression
from abaque.spec.chart_spec import ChartSpec
from abaque.units.dimensions.assignment import UnitAssignment, Verdict, parts_per_whole
from abaque.units.dimensions.balances import BalanceFinder
from abaque.units.dimensions.coefficients import are_mathematical
from abaque.units.dimensions.levels import level_of
from abaque.units.text import UnitText

_MOST_UNIT_FACTORS = 3  # a longer unit would not help the reader
_NAMED_UNITS = ("N", "Pa", "J", "W", "V", "ohm", "s")  # better known than the products that equal them
_USUAL_SIZE = 10  # of a number that is easy to copy
_EASY_DECADES = 2  # on either side of that, so from 0.1 to 1000


def carried_unit(spec: ChartSpec, formula: Expression, typical: float) -> tuple[str, float]:
    """Return the unit in which to show a part of the formula, and how much of the formula's value one of it is.

    `typical` is the size of that value. A unit that the chart already has is preferred, if it gives easy numbers. The
    unit is "" for a pure number, and where it is in doubt, as when a bare number may hide one.
    """
    taken = UnitAssignment(spec.units, spec.takes)
    finder = taken.make_finder()
    term = finder.visit(formula)
    # Where the whole formula's units agree, its numbers and its names without a unit hide none.
    is_whole_sound = all(_sums_agree(taken, taken.make_finder(equation)) for equation in spec.printed_equations)
    is_plain = are_mathematical(taken.pure_numbers(term)) and not taken.names_without_unit(term)
    text = taken.unit_text(term)
    if term.arcs or not text.powers or not (is_whole_sound or (is_plain and _sums_agree(taken, finder))):
        return "", 1
    measure = spec.units.measure(str(text))
    if not measure.bases:
        return "", 1
    shown = {name: spec.quantity(name).show for name in spec.takes if _is_proportional(spec, name)}
    products = [replace(taken, equation_units={**spec.takes, **shown}).unit_text(term), text]
    sizes = {}
    for unit in filter(None, [*shown.values(), *_NAMED_UNITS, *map(str, filter(_is_short, products))]):
        ratio = spec.units.measure(unit).times(measure, -1)
        if not ratio.bases:
            sizes[unit] = ratio.size

    def awkwardness(unit: str) -> float:
        return max(_EASY_DECADES, round(abs(math.log10(typical / sizes[unit] / _USUAL_SIZE)), 6))

    best = min(sizes, key=awkwardness, default="")
    return best, sizes.get(best, 1)


def _sums_agree(assignment: UnitAssignment, finder: BalanceFinder) -> bool:
    """Return whether the terms of every sum that the finder has met have one unit."""
    sums = (balance for balance in finder.balances if balance.role in ("summand", "bare"))
    return all(assignment.verdict(balance) is Verdict.UNITS_AGREE for balance in sums)


def _is_proportional(spec: ChartSpec, name: str) -> bool:
    """Return whether a name's show unit is a plain multiple of the one that the equations take, unlike °C, dB or %."""
    show = spec.quantity(name).show
    is_special = not spec.takes[name] or level_of(show) or parts_per_whole(show)
    return not is_special and not spec.unit_context.to_equation_unit(name, 0) and "°" not in show


def _is_short(unit: UnitText) -> bool:
    """Return whether a unit has few enough factors to print, and no broken power."""
    return len(unit.powers) <= _MOST_UNIT_FACTORS and all(power % 1 == 0 for power in unit.powers.values())
