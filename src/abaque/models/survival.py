"""The results of a survival model of any library: one for each time and each stratum."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from abaque.errors import ChartError, error_prefix, quoted
from abaque.formula.expression import Array
from abaque.formula.numerals import plain_number
from abaque.models.adapter import MOST_RESULTS, Outcome, symbol_of
from abaque.models.links import Link
from abaque.models.wording import Wording, Words, check_texts, level_name, translated

_MOST_TIMES = 6
_TIME_UNITS = ("day", "week", "month", "year")  # a column of durations with such a name is counted in that unit


@dataclass(frozen=True)
class Stratum:
    """Cases that share a baseline: their level in each column of strata, and their longest follow-up."""

    levels: Mapping[str, Any]
    longest: float


@dataclass(frozen=True)
class Horizons:
    """The times at which to show a survival model's results, each with the user's label or ""."""

    times: Mapping[float, str]
    risk: bool  # show one minus the survival

    @classmethod
    def checked(cls, times: Any, risk: Any) -> "Horizons":
        """Return the two arguments of `from_model`, or raise a ChartError unless there are up to six times above 0."""
        if isinstance(times, Mapping):
            with error_prefix("times"):
                check_texts(times, '{365: "1-year survival"}')
            labelled = list(times.items())
        else:
            labelled = [] if times is None else [(time, "") for time in np.ravel(np.asarray(times, object))]
        are_times = all(isinstance(time, Real) and 0 < float(time) < math.inf for time, _ in labelled)
        if len(labelled) > _MOST_TIMES or not are_times:
            raise ChartError(f"times: expected up to {_MOST_TIMES} numbers above 0, not {quoted(times)}")
        if not isinstance(risk, bool | np.bool_):
            raise ChartError(f"risk: expected True or False, not {quoted(risk)}")
        return cls({float(time): label for time, label in labelled}, bool(risk))

    def title(self, model_key: str, wording: Wording, columns: Sequence[str]) -> Words:
        """Return the chart's title: the user's label for one of the outcome's `columns`, or words for the model."""
        for column in (column for column in columns if column in wording.labels):
            return {"en": wording.label(column)}
        return translated("risk by" if self.risk else "survival by", translated(model_key))

    def outcomes(
        self,
        survival: Callable[[Any, float, Stratum], Array],
        link: Link,
        strata: Sequence[Stratum],
        duration: str,
        wording: Wording,
    ) -> list[Outcome]:
        """Return the survival or the risk at each time, in each stratum.

        `survival` asks the model, for a table of rows. `duration` names the column of times.
        """
        if self.risk and not self.times:
            raise ChartError("risk: a risk is by some time; give times too")
        if len(strata) * len(self.times) > MOST_RESULTS:
            raise ChartError(
                f"model: {len(strata)} strata at {len(self.times)} times are past the limit of {MOST_RESULTS} results; "
                "give fewer times, or merge strata"
            )
        unit = duration.lower().removesuffix("s")
        when = f"at {unit}" if unit in _TIME_UNITS else "at time"

        def outcome(time: float, stratum: Stratum) -> Outcome:
            where = "".join(f" where {column} = {level_name(level)}" for column, level in stratum.levels.items())
            if time > stratum.longest:
                raise ChartError(
                    f"times: {plain_number(time)} lies past the longest follow-up{where}, "
                    f"{plain_number(stratum.longest)}; give an earlier time, in the unit of the data"
                )

            def predict(table: Any) -> Array:
                found = np.ravel(np.asarray(survival(table, time, stratum), float))
                if (found == 1).all():
                    raise ChartError(
                        f"times: no event comes before {plain_number(time)}{where}, so survival is 1 for all; "
                        "give a later time"
                    )
                return 1 - found if self.risk else found

            label = self.times[time]
            name = {"en": label} if label else translated("risk" if self.risk else "survival", translated(when, time))
            for column, level in stratum.levels.items():
                name = translated("in stratum", name, wording.label(column), wording.level(column, level))
            symbol = symbol_of(
                "risk" if self.risk else "S", plain_number(time), *map(level_name, stratum.levels.values())
            )
            return Outcome(symbol, name, predict, [link.complement() if self.risk else link], is_share=True)

        return [outcome(time, stratum) for time in self.times for stratum in strata]
