import math
from collections import Counter
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from abaque import ChartError
from abaque.units.quantity import parse_quantity, parse_range
from abaque.units.registry import Units, printed_unit


@pytest.mark.parametrize(
    ("text", "unit", "expected"),
    [
        ("1,5m", "cm", 150),
        ("1.234,5 m", "m", 1234.5),
        ("1,000,000 mm", "km", 1),
        ('1/2"', "mm", 12.7),
        ("0,500 m", "cm", 50),
        ("1 500 l/s", "m3/s", 1.5),
        ("450m3/h", "l/s", 125),
        ("450 m³/h", "l/s", 125),
        ("86.4 m^3/24h", "l/s", 1),
        ("4‰", "mm/m", 4),
        ("2%", "m/km", 20),
        ("2.5cfs", "l/s", 2.5 * 0.3048**3 * 1000),
        ("100gpm", "l/s", 100 * 3.785411784 / 60),
        ('12"', "mm", 304.8),
        ("20°C", "K", 293.15),
        ("−40 °F", "degC", -40),
        ("5ft/1000ft", "mm/m", 5),
        ("2 kW/m·K", "W/(m*K)", 2000),
        ("3 m s⁻¹", "km/h", 10.8),
        ("180°", "rad", 3.141592653589793),
        ("60 beats/min", "beats/s", 1),
        ("5 kohm", "Ω", 5000),
        ("2 onces", "l/s", 0.15),
    ],
)
def test_a_typed_value_is_read_as_its_writer_meant(text, unit, expected):
    value, typed = parse_quantity(text)
    assert Units({"once": (4.5, "l/min")}).conversion(typed, unit)(value) == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("text", ["1,500", "1.2.3", "1,00,0", "abc", "", "1 50", "1e999", "nan", "1/0", "2^3", "5-6"])
def test_an_unclear_number_is_refused(text):
    with pytest.raises(ChartError):
        parse_quantity(text)


@pytest.mark.parametrize(
    ("source", "target"),
    [("kg", "m"), ("€", "$"), ("deg", "mm/m"), ("rpm", "Hz"), ("m", ""), ("dBm", "W"), ("m^9^9^9", "m")],
)
def test_units_of_different_kinds_do_not_convert(source, target):
    with pytest.raises(ChartError, match="unit"):
        Units().conversion(source, target)


def test_a_unit_at_one_end_of_a_range_holds_for_both():
    assert parse_range("-1..400V") == ((-1, "V"), (400, "V"))
    assert parse_range("5mm..2m") == ((5, "mm"), (2, "m"))


@pytest.mark.parametrize(
    ("unit", "printed"), [("m3/s", "m³/s"), ("kg*m^-2", "kg·m⁻²"), ("ohm", "Ω"), ("mmH2O", "mmH2O"), ("t CO2", "t CO2")]
)
def test_units_are_printed_as_in_a_handbook(unit, printed):
    assert printed_unit(unit, {}) == printed


# Sizes in kg, m and s, from their definitions.
SIZES = {"m": 1, "mm": 1e-3, "km": 1e3, "ft": 0.3048, "in": 0.0254, "l": 1e-3, "s": 1, "min": 60, "h": 3600}
SIZES |= {"kg": 1, "g": 1e-3, "lb": 0.45359237, "kN": 1e3, "bar": 1e5, "W": 1}
SCALES = {"": 1, "1000 ": 1e3, "1 000 ": 1e3, "10^-6 ": 1e-6, "10³ ": 1e3, "10⁻³": 1e-3, "1e-6 ": 1e-6, "0.5 ": 0.5}
SCALES |= {"×10^3 ": 1e3, "10**6*": 1e6, "100": 100}
POWERS = {"": 1, "2": 2, "3": 3, "²": 2, "³": 3, "^2": 2, "**3": 3, "^-1": -1, "⁻²": -2, "^0.5": 0.5, "^(1/3)": 1 / 3}
factors = st.lists(st.tuples(st.sampled_from(list(SIZES)), st.sampled_from(list(POWERS))), min_size=1, max_size=3)


@settings(max_examples=500)
@given(
    scale=st.sampled_from(list(SCALES)),
    above=factors,
    below=st.none() | st.tuples(st.sampled_from(["", "100", "1000 "]), factors),
    times=st.sampled_from(["*", "·", " ", " * "]),
    divide=st.sampled_from(["/{}", "/({})", " / {}", " per {}"]),
)
def test_a_generated_unit_has_the_size_that_it_was_made_with(scale, above, below, times, divide):
    def written(parts):
        return times.join(map("".join, parts)), math.prod(SIZES[name] ** POWERS[power] for name, power in parts)

    text, size = scale + written(above)[0], SCALES[scale] * written(above)[1]
    if below:
        text += divide.format(below[0] + written(below[1])[0])
        size /= float(below[0] or 1) * written(below[1])[1]
    measure = Units().measure(text)
    assert measure.si_size == pytest.approx(size, rel=1e-9)
    assert measure.labels == {}


@pytest.mark.parametrize(
    ("text", "value"), [("10⁵", 1e5), ("2×10⁵ Pa", 2e5), ("1.5x10^-3", 0.0015), ("2³", 8), ("1½ in", 1.5)]
)
def test_raised_digits_are_exponents(text, value):
    assert parse_quantity(text)[0] == value


@pytest.mark.parametrize("text", ["4k7", "2h15", "3V3", "1m80", "1h30min", "2R2"])
def test_digits_are_never_taken_for_a_label(text):
    with pytest.raises(ChartError):
        parse_quantity(text)


def test_any_text_gives_a_value_or_a_complaint_and_many_give_a_value():
    outcomes = Counter()

    @settings(max_examples=400)
    @given(st.lists(st.sampled_from([*"0159.,-e/ ^*()%°²m", "000", "ft", "°C", "dB", "nan", "**"]), max_size=9))
    def read(parts):
        outcomes["tried"] += 1
        with suppress(ChartError):
            value, unit = parse_quantity("1" + "".join(parts))
            assert math.isfinite(value)
            outcomes["read"] += 1
            assert Units().conversion(unit, "m").factor > 0

    read()
    assert outcomes["read"] >= 0.2 * outcomes["tried"]


@given(
    digits=st.decimals("0.01", "999.99", places=2),
    mark=st.sampled_from(".,"),
    space=st.sampled_from(["", " ", "\u202f"]),
    unit=st.sampled_from(["m", "mm", "km", "ft", "in"]),
    case=st.sampled_from([str, str.upper]),
)
def test_every_generated_length_is_accepted_with_its_value(digits, mark, space, unit, case):
    value, typed = parse_quantity(str(digits).replace(".", mark) + space + case(unit))
    assert Units().conversion(typed, "m")(value) == pytest.approx(float(digits) * SIZES[unit])
