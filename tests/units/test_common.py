import pint
import pytest

from abaque.units.common import COMMON_UNITS


def test_every_common_unit_is_what_pint_makes_it():
    registry = pint.UnitRegistry()
    for name, (size, bases, zero) in COMMON_UNITS.items():
        theirs = registry.Quantity(1.0, name).to_root_units()
        assert size + zero == pytest.approx(theirs.magnitude, rel=1e-14, abs=0), name
        assert zero == pytest.approx(registry.Quantity(0.0, name).to_root_units().magnitude, rel=1e-14, abs=0), name
        assert bases == dict(theirs.unit_items()), name
