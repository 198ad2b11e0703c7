"""How a model's prediction follows from its linear predictor."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from abaque.formula.expression import Array, evaluate
from abaque.formula.parse import parse_equation
from abaque.models.curves import number_text, sum_text

_EXACT = 1e-7  # of the predictions' spread
_DIGITS = 9  # of the numbers that shift and stretch the linear predictor
_SATURATED = 1e-9  # a prediction so near 0 or 1 has lost the digits that tell its linear predictor


@dataclass(frozen=True)
class Link:
    """An inverse link function, as a formula in {}.

    If its `inverse` is given, it may also apply to a + b × the linear predictor, with a and b found from predictions.
    """

    formula: str
    inverse: Callable[[Array], Array] | None = None

    def complement(self) -> "Link":
        """Return the link of one minus the prediction, as of a risk for a survival."""
        inverse = self.inverse
        return Link(f"1 - {self.formula}", (lambda values: inverse(1 - values)) if inverse else None)


EXPONENTIAL = Link("exp({})", np.log)
LOGISTIC = Link("1 / (1 + exp(-{}))", lambda p: np.log(p / (1 - p)))
NORMAL = Link("normcdf({})", np.vectorize(lambda p: NormalDist().inv_cdf(p) if 0 < p < 1 else np.nan, otypes=[float]))
HAZARD = Link("exp(-exp({}))", lambda survival: np.log(-np.log(survival)))
USUAL_LINKS = (
    Link("{}"),
    LOGISTIC,
    EXPONENTIAL,
    NORMAL,
    HAZARD.complement(),
    Link("exp(-exp(-{}))", lambda p: -np.log(-np.log(p))),
    Link("1 / {}"),
    Link("1 / sqrt({})"),
    Link("{}^2"),
    Link("0.5 + atan({}) / pi", lambda p: np.tan(np.pi * (p - 0.5))),
    Link("1 - exp({})"),
)


def closest_link(links: Sequence[Link], linear: Array, truth: Array) -> tuple[str, float]:
    """Return the formula in {} that best gives the predictions `truth` from `linear`, and its largest miss."""
    misses = {}
    with np.errstate(all="ignore"):
        for formula in _formulas(links, linear, truth):
            found = evaluate(parse_equation(f"y = {formula.format('x')}").right, {"x": linear})
            misses[formula] = float(np.nan_to_num(np.abs(found - truth).max(), nan=np.inf))
            if misses[formula] <= _EXACT * np.ptp(truth):
                break
    return min(misses.items(), key=lambda pair: pair[1])


def _formulas(links: Sequence[Link], linear: Array, truth: Array) -> Iterator[str]:
    """Yield each link's formula as it is, and then with the shift and stretch that suit the predictions."""
    yield from (link.formula for link in links)
    for link in links:
        if link.inverse is None:
            continue
        levels = link.inverse(truth)
        usable = np.isfinite(levels) & (np.abs(truth) > _SATURATED) & (np.abs(1 - truth) > _SATURATED)
        if usable.any() and np.ptp(linear[usable]):
            stretch, shift = (number_text(value, _DIGITS) for value in np.polyfit(linear[usable], levels[usable], 1))
            term = {"1": "{}", "-1": "-{}"}.get(stretch, f"{stretch} * {{}}")
            inner = sum_text([shift, term])
            yield link.formula.replace("({})", f"({inner})").replace("-{}", f"-({inner})", "-{}" in link.formula)
