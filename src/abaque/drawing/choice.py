"""Among the charts that the kinds propose, the true one that promises the best answers."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

from abaque.anamorphosis.ranking.estimate import estimate_errors
from abaque.anamorphosis.sampler import RANKING_CASES
from abaque.drawing.reading import EXACT_MM
from abaque.drawing.sheet import Draft, Sheet, finish_sheet
from abaque.errors import ChartError
from abaque.formula.sampling import Cases
from abaque.kinds.interface import LastResort, Proposal, Request, reading_cost, short_scale_cost

# Per cent at worst, below which nothing better is looked for: for two inputs, and for more, whose charts take longer.
_GOOD_ENOUGH, _GOOD_ENOUGH_FOR_MORE = 2.8, 5
_USABLE = 10  # per cent at worst; a continuous chart that reads so well is never given up for boxes
_ESTIMATE_SLACK = 1.15  # the factor by which an estimate commonly differs from what the reader then finds
_LAST_RESORT_COST = 0.45  # as a logarithm: a rougher one is given up only for boxes that read about 1.6 times as well
_MOST_UNREAD = 10  # per cent of the cases; with more, the other candidates are drawn and read too
_BETTER = 0.15  # by this much a later proposal must beat the first one, which is the plainest chart


@dataclass(frozen=True)
class _Candidate:
    """A drafted chart, with the estimate by which it is ranked."""

    draft: Draft
    lost_sign: str | None  # a false case that it gives because it ignores a sign, as text
    cost: float = 0  # lower is better
    worst: float = 0  # its estimated error in per cent; 0 where none was needed
    good: bool = True  # so good that no further proposal need be drafted
    is_last_resort: bool = False

    @property
    def may_be_usable(self) -> bool:
        """Whether it is no last resort, and may read so well that none is needed."""
        return not self.is_last_resort and self.worst <= _USABLE * _ESTIMATE_SLACK

    def weighed(self, percent: float) -> float:
        """Return an error of this chart in per cent, made larger if it is a last resort, to compare with others."""
        return percent * (math.exp(_LAST_RESORT_COST) if self.is_last_resort else 1)


def best_sheet(
    request: Request,
    proposals: Iterable[Proposal | LastResort | ChartError | None],
    draft: Callable[[Proposal], Draft],
    cases: Cases,
) -> Sheet:
    """Return the finished sheet of the proposed chart that promises the best answers and agrees with the formula.

    A simulated reader tests that on the `cases`. If every chart can give a false answer, the sheet returned says so,
    and is never saved. If none can be drawn, the first ChartError is raised.
    """
    refusals: list[ChartError] = []
    without_sign: list[_Candidate] = []
    false_sheets: list[Sheet] = []
    patchy_sheets: list[Sheet] = []
    inexact_sheets: list[Sheet] = []
    rough: tuple[float, Sheet] | None = None  # the best true sheet so far that is not usable, after its weighed error
    is_rough_last_resort = False
    some_cases = {name: values[:RANKING_CASES] for name, values in cases.items()}
    candidates = _candidates(request, proposals, draft, some_cases, refusals)
    while found := _take_until_good(candidates, without_sign):
        for candidate in _ranked(found):
            # A continuous chart is not given up for boxes on a close estimate.
            slack = 1 if is_rough_last_resort and not candidate.is_last_resort else _ESTIMATE_SLACK
            if rough and candidate.weighed(candidate.worst) * slack > rough[0]:
                continue
            try:
                sheet = finish_sheet(candidate.draft, cases)
            except ChartError as refusal:
                refusals.append(refusal)
                continue
            worst = max((precision.worst_percent for precision in sheet.precisions.values()), default=0)
            if sheet.false_reading:
                false_sheets.append(sheet)
            elif _is_inexact(request, sheet):
                inexact_sheets.append(sheet)
            elif sheet.reading.careful.unread_percent > _MOST_UNREAD:
                patchy_sheets.append(sheet)
            elif request.input_count <= 2 or (worst <= _USABLE and not candidate.is_last_resort):
                return sheet
            elif not rough or candidate.weighed(worst) < rough[0]:
                rough, is_rough_last_resort = (candidate.weighed(worst), sheet), candidate.is_last_resort
        if rough and any(candidate.is_last_resort for candidate in found):
            break
        if patchy_sheets and not rough and (request.input_count <= 2 or found[-1].is_last_resort):
            break
    if rough:
        return rough[1]
    if patchy_sheets:
        return min(patchy_sheets, key=lambda sheet: sheet.reading.careful.unread_percent // _MOST_UNREAD)
    if inexact_sheets or false_sheets:
        return (inexact_sheets or false_sheets)[0]
    if without_sign:
        return finish_sheet(without_sign[0].draft, cases, without_sign[0].lost_sign)
    raise refusals[0]


def _is_inexact(request: Request, sheet: Sheet) -> bool:
    """Return whether the chart of a long formula should be exact, but is visibly off somewhere, as near a pole."""
    return request.input_count > 2 and sheet.design.exact and sheet.reading.error_mm > EXACT_MM


def _ranked(candidates: Sequence[_Candidate]) -> list[_Candidate]:
    """Return the candidates, the best first: those that may be usable, then by cost. The first has an advantage."""

    def rank(candidate: _Candidate) -> tuple[bool, float]:
        return not candidate.may_be_usable, candidate.cost + (0 if candidate is candidates[0] else _BETTER)

    return sorted(candidates, key=rank)


def _take_until_good(candidates: Iterator[_Candidate | None], without_sign: list[_Candidate]) -> list[_Candidate]:
    """Return the next candidate charts, up to and including the first that is precise enough to end the search.

    They stop before a last resort too, if one of them may be usable. Those that give false answers because they ignore
    a sign are added to `without_sign` instead.
    """
    found: list[_Candidate] = []
    for candidate in candidates:
        if candidate is None:
            if any(earlier.may_be_usable for earlier in found):
                break
            continue
        if candidate.lost_sign:
            without_sign.append(candidate)
            continue
        found.append(candidate)
        if candidate.good:
            break
    return found


def _candidates(
    request: Request,
    proposals: Iterable[Proposal | LastResort | ChartError | None],
    draft: Callable[[Proposal], Draft],
    cases: Cases,
    refusals: list[ChartError],
) -> Iterator[_Candidate | None]:
    """Yield each proposed chart placed on its page, with a cost for ranking it: lower is better.

    None is yielded before the charts of a last resort or of a stand-in are made. The errors of proposals that fail are
    added to `refusals`.
    """
    for offer in proposals:
        if offer is None:
            yield None
            continue
        if isinstance(offer, ChartError):
            refusals.append(offer)
            continue
        is_last_resort = isinstance(offer, LastResort)
        if is_last_resort:
            yield None
        for proposal in offer.propose() if isinstance(offer, LastResort) else [offer]:
            try:
                drafted = draft(proposal)
            except ChartError as refusal:
                refusals.append(refusal)
                continue
            yield _rank(request, drafted, cases, is_last_resort)


def _rank(request: Request, draft: Draft, cases: Cases, is_last_resort: bool) -> _Candidate:
    """Return the draft as a candidate. Its cost grows with its moves, and its reading error estimated on the cases."""
    spec, design, proposal = request.spec, draft.design, draft.proposal
    lost_sign = design.find_false_reading(spec)
    if request.input_count <= 2 and not proposal.has_alternatives:
        return _Candidate(draft, lost_sign)
    sizes = [frame.size for frame in draft.plan.frames]
    found = estimate_errors(spec, cases, design.error_steps(spec, cases), design.sides, sizes)
    awkwardness = short_scale_cost(design, sizes[0]) + design.awkwardness
    cost = reading_cost(found, design.moves) + awkwardness + (_LAST_RESORT_COST if is_last_resort else 0)
    worst = max((answer.worst for answer in found.values()), default=0)
    good_enough = _GOOD_ENOUGH if request.input_count <= 2 else _GOOD_ENOUGH_FOR_MORE
    good = proposal.is_final or (worst <= good_enough and not awkwardness)
    return _Candidate(draft, lost_sign, cost, worst, good, is_last_resort)
