"""Physical formulas in random units, against pint's own arithmetic."""

import warnings

import numpy as np
import pint
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import abaque

REGISTRY = pint.UnitRegistry()
KINDS = {
    "length": "m mm cm km inch ft yd um",
    "area": "m^2 cm^2 mm^2 ft^2 hectare inch^2",
    "volume": "m^3 l ml ft^3 cm^3 imperial_gallon",
    "time": "s ms min h day",
    "speed": "m/s km/h ft/s mph knot mm/min",
    "acceleration": "m/s^2 ft/s^2 cm/s^2",
    "mass": "kg g t lb mg oz",
    "force": "N kN lbf kgf dyn",
    "pressure": "Pa kPa MPa bar psi atm mmHg N/mm^2",
    "energy": "J kJ kWh Btu kcal N*m",
    "power": "W kW mW Btu/h",
    "density": "kg/m^3 g/cm^3 lb/ft^3 g/l",
    "viscosity": "Pa*s cP poise",
    "flow": "m^3/s l/s m^3/h l/min ft^3/s",
    "resistance": "ohm kohm Mohm mohm",
    "capacitance": "F uF nF pF",
    "inductance": "H mH uH",
    "voltage": "V mV kV",
    "frequency": "Hz kHz MHz 1/min",
    "amount": "mol mmol kmol",
    "molar": "J/(mol*K) kJ/(kmol*K) l*bar/(mol*K)",
    "heat": "J/(kg*K) kJ/(kg*K) kcal/(kg*K)",
    "temperature": "K degC degF degR",
    "angle": "rad deg mrad arcmin",
    "share": "percent permille ppm",
}
# The result comes first. Each input has a value in SI.
FORMULAS = {
    "f = 1/(2*pi*R*C)": ("frequency", {"R": ("resistance", 4700), "C": ("capacitance", 1e-7)}),
    "f = 1/(2*pi*sqrt(L*C))": ("frequency", {"L": ("inductance", 0.01), "C": ("capacitance", 1e-7)}),
    "V = U*exp(-t/(R*C))": (
        "voltage",
        {"U": ("voltage", 12), "t": ("time", 2), "R": ("resistance", 1e4), "C": ("capacitance", 1e-4)},
    ),
    "E = m*v**2/2 + m*g*h": (
        "energy",
        {"m": ("mass", 70), "v": ("speed", 8), "g": ("acceleration", 9.81), "h": ("length", 3)},
    ),
    "p = 128*mu*L*Q/(pi*D**4)": (
        "pressure",
        {"mu": ("viscosity", 0.03), "L": ("length", 20), "Q": ("flow", 0.001), "D": ("length", 0.03)},
    ),
    "P = rho*g*Q*H/eta": (
        "power",
        {
            "rho": ("density", 998),
            "g": ("acceleration", 9.81),
            "Q": ("flow", 0.05),
            "H": ("length", 30),
            "eta": ("share", 0.7),
        },
    ),
    "V = pi*h*(R**2 + R*r + r**2)/3": ("volume", {"h": ("length", 2), "R": ("length", 0.8), "r": ("length", 0.3)}),
    "p = n*R*T/V": (
        "pressure",
        {"n": ("amount", 40), "R": ("molar", 8.314), "T": ("temperature", 293), "V": ("volume", 0.8)},
    ),
    "Q = m*c*(T2 - T1)": (
        "energy",
        {"m": ("mass", 5), "c": ("heat", 900), "T1": ("temperature", 280), "T2": ("temperature", 350)},
    ),
    "T2 = T1*(p2/p1)**(2/7)": (
        "temperature",
        {"T1": ("temperature", 290), "p1": ("pressure", 1e5), "p2": ("pressure", 7e5)},
    ),
    "x = v**2*sin(2*a)/g": ("length", {"v": ("speed", 30), "a": ("angle", 0.6), "g": ("acceleration", 9.81)}),
    "a = atan(h/d) + b": ("angle", {"h": ("length", 3), "d": ("length", 11), "b": ("angle", 0.2)}),
    "F = p*A*(1 - s)": ("force", {"p": ("pressure", 6e5), "A": ("area", 0.002), "s": ("share", 0.15)}),
}
FUNCTIONS = {"pi": np.pi, "sqrt": np.sqrt, "exp": np.exp, "sin": np.sin, "atan": np.arctan}


def units_of(kind):
    return st.sampled_from(KINDS[kind].split())


@pytest.mark.parametrize("formula", FORMULAS)
@settings(max_examples=40)
@given(data=st.data())
def test_the_answer_does_not_depend_on_the_units(formula, data):
    result, right = formula.split(" = ")
    kind, inputs = FORMULAS[formula]
    units = {
        name: data.draw(units_of(dimension))
        for name, dimension in [(result, kind), *((n, k) for n, (k, _) in inputs.items())]
    }
    in_si = {
        name: REGISTRY.Quantity(value, REGISTRY.Quantity(1.0, units[name]).to_base_units().units)
        for name, (_, value) in inputs.items()
    }
    expected = eval(right, FUNCTIONS | in_si).to(units[result]).magnitude
    chart = abaque.load({"equations": formula, "variables": {name: {"unit": unit} for name, unit in units.items()}})
    with warnings.catch_warnings(action="ignore"):
        found = chart.solve(**{name: value.to(units[name]).magnitude for name, value in in_si.items()})
    assert found[result] == pytest.approx(expected, rel=1e-8)
    assert found.warnings == ()
