"""A range of values that knows whether its ends belong to it."""

from dataclasses import dataclass

from abaque.formula.sampling import Range

_NOISE = 1e-11  # of an end's size: a value that was converted from another unit still meets the end
_MARGIN = 1e-7  # of an end's size or of the width: clear of all rounding, and far below what shows on paper
_LEAST_MARGIN = 1e-8  # of an end's size, which is known to ten digits


@dataclass(frozen=True)
class Interval:
    """The values from `low` to `high`. A single value has both ends alike."""

    low: float
    high: float
    includes_low: bool = True
    includes_high: bool = True

    def holds(self, value: float) -> bool:
        """Return whether the value lies in the interval.

        A value within rounding of an end counts if that end is included.
        """
        for end, included in ((self.low, self.includes_low), (self.high, self.includes_high)):
            if abs(value - end) <= _NOISE * (abs(end) or self.high - self.low):
                return included
        return self.low < value < self.high

    @property
    def inner(self) -> Range:
        """The interval's (low, high), with each end that does not belong to it moved a tiny way inwards."""
        width = self.high - self.low
        return (
            self.low if self.includes_low else self.low + margin_at(self.low, width),
            self.high if self.includes_high else self.high - margin_at(self.high, width),
        )


def margin_at(end: float, width: float) -> float:
    """Return a tiny distance, clear of rounding, by which to step from an end into an interval of this width.

    It is about 1e-7 of the end's size or of the width, whichever is smaller.
    """
    return max(_MARGIN * min(width, abs(end) or width), _LEAST_MARGIN * abs(end))
