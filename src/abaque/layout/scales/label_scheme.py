"""Which values a scale or a family shows, and what it calls them."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

from abaque.formula.numerals import needs_powers, to_decimal
from abaque.layout.scales.graduation import Tick
from abaque.layout.text.formatter import Formatter
from abaque.layout.text.phrase import Phrase, phrase
from abaque.spec.schema import Variable
from abaque.units.notation import Notation


@dataclass(frozen=True)
class LabelScheme:
    """Which values of one variable get ticks, and the names of those that are choices."""

    listed: tuple[float, ...] = ()  # if any, only these
    choices: tuple[tuple[str, float, str], ...] = ()  # each one's key, value and printed name
    whole: bool = False  # only whole numbers have ticks
    label_gap: float = 4.4  # mm on A4 between labels, at least
    notation: Notation | None = None
    dense: bool = False  # an interval that no regular pattern fits gets a label even if it is short

    @classmethod
    def for_variable(cls, formatter: Formatter, name: str) -> LabelScheme:
        """Return the rules for which of a variable's values get ticks: listed values, choices or whole numbers."""
        variable = formatter.spec.quantity(name)
        assert isinstance(variable, Variable)
        choices = tuple((id_word(key), value, formatter.choice(name, value)) for key, value in variable.choices.items())
        return cls(variable.listed_values, choices, variable.whole, notation=variable.notation_in())

    def listed_within(self, low: float, high: float) -> list[Decimal]:
        """Return the listed values from `low` to `high`, in rising order."""
        return sorted(
            {to_decimal(value) for value in self.listed if to_decimal(low) <= to_decimal(value) <= to_decimal(high)}
        )

    def in_powers(self, low: float, high: float) -> bool:
        """Return whether the labels from `low` to `high` are written with powers of ten.

        One notation serves a whole scale.
        """
        sizes = [abs(float(value)) for value in self.listed_within(low, high) if value]
        return needs_powers(min(sizes), max(sizes)) if sizes else needs_powers(low, high)

    def text(self, formatter: Formatter, value: Decimal, in_powers: bool) -> Phrase:
        """Return the label of a value: the name of its choice, or else its number."""
        names = [name for _, choice_value, name in self.choices if to_decimal(choice_value) == value]
        if self.notation and not names:
            return formatter.in_notation(self.notation, float(value))
        return phrase(names[0]) if names else formatter.number(value.normalize(), in_powers)

    def with_labels(self, formatter: Formatter, ticks: Sequence[Tick], low: float, high: float) -> Iterator[Tick]:
        """Yield the ticks with their label texts and choices filled in.

        A scale of whole numbers drops the other ticks.
        """
        in_powers = self.in_powers(low, high)
        for tick in (tick for tick in ticks if not (self.whole and tick.value % 1)):
            keys = tuple(key for key, value, _ in self.choices if to_decimal(value) == tick.value)
            if tick.rank == 0 or keys:
                tick = replace(tick, label=self.text(formatter, tick.value, in_powers), choices=keys)
            yield tick


def id_word(name: str) -> str:
    """Return the name with an underscore for each character that cannot stand in an SVG id."""
    return re.sub(r"[^\w.+-]", "_", name)
