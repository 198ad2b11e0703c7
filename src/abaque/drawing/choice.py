"""Among the charts that the kinds propose, the true one that promises the best answers."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

from abaque.anamorphosis.ranking.estimate import RANKING_CASES, estimate_errors
from abaque.drawing.sheet import Draft, Sheet, finish_sheet
from abaque.errors import ChartError
from abaque.formula.sampling import Cases
from abaque.kinds.interface import Proposal, Request, reading_cost, short_scale_cost

_GOOD_ENOUGH = 2.8  # per cent at worst; nothing better is looked for
_MOST_UNREAD = 10  # per cent of the cases; with more, the other candidates are drawn and read too
_BETTER = 0.15  # by this much a later proposal must beat an earlier one, which is the plainer chart


@dataclass(frozen=True)
class _Candidate:
    """A drafted chart, with the estimate by which it is ranked."""

    draft: Draft
    cost: float  # lower is better
    good: bool  # so good that no further proposal need be drafted
    lost_sign: str | None  # a false case that it gives because it ignores a sign, as text


def best_sheet(
    request: Request, proposals: Iterable[Proposal | ChartError], draft: Callable[[Proposal], Draft], cases: Cases
) -> Sheet:
    """Return the finished sheet of the proposed chart that promises the best answers and agrees with the formula.

    A simulated reader tests that on the `cases`. If every chart can give a false answer, the sheet returned says so,
    and is never saved. If none can be drawn, the first ChartError is raised.
    """
    refusals: list[ChartError] = []
    without_sign: list[_Candidate] = []
    false_sheets: list[Sheet] = []
    patchy_sheets: list[Sheet] = []
    some_cases = {name: values[:RANKING_CASES] for name, values in cases.items()}
    candidates = _candidates(request, proposals, draft, some_cases, refusals)
    while found := _take_until_good(candidates, without_sign):
        for _, candidate in sorted(enumerate(found), key=lambda pair: pair[1].cost + _BETTER * pair[0]):
            try:
                sheet = finish_sheet(candidate.draft, cases)
            except ChartError as refusal:
                refusals.append(refusal)
                continue
            if not sheet.false_reading and sheet.reading.careful.unread_percent <= _MOST_UNREAD:
                return sheet
            if sheet.false_reading:
                false_sheets.append(sheet)
            else:
                patchy_sheets.append(sheet)
        if patchy_sheets:
            return min(patchy_sheets, key=lambda sheet: sheet.reading.careful.unread_percent // _MOST_UNREAD)
    if false_sheets:
        return false_sheets[0]
    if without_sign:
        return finish_sheet(without_sign[0].draft, cases, without_sign[0].lost_sign)
    raise refusals[0]


def _take_until_good(candidates: Iterator[_Candidate], without_sign: list[_Candidate]) -> list[_Candidate]:
    """Return the next candidate charts, up to and including the first that is precise enough to end the search.

    Those that give false answers because they ignore a sign are added to `without_sign` instead.
    """
    found: list[_Candidate] = []
    for candidate in candidates:
        if candidate.lost_sign:
            without_sign.append(candidate)
            continue
        found.append(candidate)
        if candidate.good:
            break
    return found


def _candidates(
    request: Request,
    proposals: Iterable[Proposal | ChartError],
    draft: Callable[[Proposal], Draft],
    cases: Cases,
    refusals: list[ChartError],
) -> Iterator[_Candidate]:
    """Yield each proposed chart placed on its page, with a cost for ranking it: lower is better.

    The cost grows with the reading error estimated on the `cases`, and with the number of moves. The errors of
    proposals that fail are added to `refusals`.
    """
    spec = request.spec
    for proposal in proposals:
        try:
            if isinstance(proposal, ChartError):
                raise proposal
            drafted = draft(proposal)
        except ChartError as refusal:
            refusals.append(refusal)
            continue
        design, cost, good = drafted.design, 0.0, True
        if request.input_count > 2 or proposal.has_alternatives:
            sizes = [frame.size for frame in drafted.plan.frames]
            found = estimate_errors(spec, cases, design.error_steps(spec, cases), design.sides, sizes)
            stubby = short_scale_cost(design, sizes[0])
            cost = reading_cost(found, design.moves) + stubby + design.awkwardness
            is_precise = all(answer.worst <= _GOOD_ENOUGH for answer in found.values())
            good = proposal.is_final or (is_precise and not stubby and not design.awkwardness)
        yield _Candidate(drafted, cost, good, design.find_false_reading(spec))
