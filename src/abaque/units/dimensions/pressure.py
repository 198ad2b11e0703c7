"""Gauge pressures. They convert as differences, which is wrong where an equation needs the absolute pressure."""

import re

from abaque.formula.expression import Equation
from abaque.units.definitions import ABSOLUTE, GAUGE
from abaque.units.dimensions.assignment import UnitAssignment
from abaque.units.dimensions.balances import Balance
from abaque.units.dimensions.decision import UnitDecision, decision_with_alternatives
from abaque.units.dimensions.temperature import shiftable_names
from abaque.units.registry import pressure_kind

_ATMOSPHERE = re.compile(r"(?i).*(atm|bar|amb).*|p_?[ab0]")  # an equation with such a name adds it by itself
_OF_A_GAS = ("K", "mol", "m3", "kg/m3", "m3/s")  # what a gas law multiplies a pressure with


def decide_gauge_pressures(
    equation: Equation, typed: UnitAssignment, taken: UnitAssignment, free: set[str]
) -> UnitDecision:
    """Return the gauge pressures that the equation needs as absolute ones, with their new units, such as psi(a).

    Where that is only likely, they are suggestions and not changes. `typed` has the names' units as given, and `taken`
    as the equation takes them. Only `free` names may change.
    """
    kinds = {name: pressure_kind(typed.unit(name)) for name in sorted(equation.names)}
    gauges = [name for name, kind in kinds.items() if kind == "gauge" and name in free]
    if not gauges:
        return UnitDecision()
    finder = typed.make_finder(equation)
    in_gas_law = any(_is_gas_law(balance, name, typed) for name in gauges for balance in finder.balances)
    stated = [name for name, kind in kinds.items() if kind]
    is_compared = "absolute" in kinds.values() and shiftable_names(equation, stated) == set(stated)
    unstated = [
        name
        for name in kinds
        if name not in stated and typed.measure_name(name).bases == typed.measure_name(gauges[0]).bases
    ]
    adds_atmosphere = any(map(_ATMOSPHERE.fullmatch, unstated)) or not finder.fixed_unit_names.isdisjoint(stated)
    if adds_atmosphere or not (in_gas_law or is_compared):
        return UnitDecision()
    absolute = {name: _as_absolute(taken.unit(name)) for name in gauges}
    if "absolute" in kinds.values() and not unstated:
        return UnitDecision(absolute)
    needs = "it stands beside an absolute pressure" if is_compared else "a gas law needs the absolute pressure"
    return decision_with_alternatives({}, absolute, reason=f"{gauges[0]} is a gauge pressure and {needs}")


def _is_gas_law(balance: Balance, name: str, assignment: UnitAssignment) -> bool:
    """Return whether the pressure `name` occurs as in a gas law in `balance`, a product such as p·V/T.

    That is with a temperature or moles, or in a ratio of two pressures that is alone or goes with volumes.
    """
    powers, pressure = balance.term.names, assignment.measure_name(name).bases
    if name not in powers:
        return False
    others = [
        assignment.measure_name(other).dimensions
        for other in powers
        if assignment.measure_name(other).bases != pressure
    ]
    if any(kind.keys() & {"kelvin", "mole"} for kind in others):
        return True
    is_ratio = sum(assignment.measure_name(other).bases == pressure for other in powers) > 1
    of_a_gas = [assignment.units.measure(unit).dimensions for unit in _OF_A_GAS]
    return is_ratio and (not any(others) or any(kind in of_a_gas for kind in others))


def _as_absolute(unit: str) -> str:
    """Return the absolute unit for a unit of pressure: "psi(a)" for psig, or "Pa(a)" if it has no such form."""
    plain = GAUGE.get(unit.replace("(g)", "g"), unit)
    return f"{plain}(a)" if plain in ABSOLUTE.values() else "Pa(a)"
