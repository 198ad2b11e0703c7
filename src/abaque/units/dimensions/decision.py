"""What one step of the rule on units decides."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Alternative:
    """Another interpretation of the units that the user may have meant."""

    takes: Mapping[str, str]  # the names that it takes in another unit
    reason: str = ""  # a clause for the warning, such as "7850 may be a density in kg/m3"


@dataclass(frozen=True)
class UnitDecision:
    """The units that one rule changes, with the alternatives if it is in doubt."""

    takes: Mapping[str, str] = field(default_factory=dict)  # the names that change their unit
    alternatives: tuple[Alternative, ...] = ()


def decision_with_alternatives(takes: Mapping[str, str], *others: Mapping[str, str], reason: str = "") -> UnitDecision:
    """Return a record of the units to change, `takes`, and of `others` that the user may have meant instead.

    Each maps names to units. `reason` says why, for the warning.
    """
    return UnitDecision(takes, tuple(Alternative(other, reason) for other in others))
