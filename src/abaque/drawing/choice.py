"""Among the charts that the kinds propose, the true one that promises the best answers."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

from abaque.anamorphosis.ranking.estimate import RANKING_CASES, Case, answers
from abaque.drawing.sheet import Draft, Sheet, finished
from abaque.errors import ChartError
from abaque.kinds.interface import Proposal, Request, reading_cost, stubbiness

_GOOD_ENOUGH = 2.8  # per cent at worst; nothing better is looked for
_MOST_UNREAD = 10  # per cent of the cases; with more, the other candidates are drawn and read too
_BETTER = 0.15  # by this much a later proposal must beat an earlier one, which is the plainer chart


@dataclass(frozen=True)
class _Candidate:
    draft: Draft
    cost: float
    good: bool
    lost_sign: str | None


def best_sheet(
    request: Request, proposals: Iterable[Proposal | ChartError], draft: Callable[[Proposal], Draft], cases: Case
) -> Sheet:
    """`cases` are true ones. A chart on which the reader finds a false reading gives way to the next.

    If every chart has one, the sheet says so: `check` reports it, and it is never saved.
    """
    refusals: list[ChartError] = []
    without_sign: list[_Candidate] = []
    false_sheets: list[Sheet] = []
    patchy_sheets: list[Sheet] = []
    some_cases = {name: values[:RANKING_CASES] for name, values in cases.items()}
    candidates = _candidates(request, proposals, draft, some_cases, refusals)
    while found := _until_good(candidates, without_sign):
        for _, candidate in sorted(enumerate(found), key=lambda pair: pair[1].cost + _BETTER * pair[0]):
            try:
                sheet = finished(candidate.draft, cases)
            except ChartError as refusal:
                refusals.append(refusal)
                continue
            if not sheet.false_reading and sheet.reading.careful.unread_percent <= _MOST_UNREAD:
                return sheet
            (false_sheets if sheet.false_reading else patchy_sheets).append(sheet)
        if patchy_sheets:
            return min(patchy_sheets, key=lambda sheet: sheet.reading.careful.unread_percent // _MOST_UNREAD)
    if false_sheets:
        return false_sheets[0]
    if without_sign:
        return finished(without_sign[0].draft, cases, without_sign[0].lost_sign)
    raise refusals[0]


def _until_good(candidates: Iterator[_Candidate], without_sign: list[_Candidate]) -> list[_Candidate]:
    found: list[_Candidate] = []
    for candidate in candidates:
        (without_sign if candidate.lost_sign else found).append(candidate)
        if candidate.good and not candidate.lost_sign:
            break
    return found


def _candidates(
    request: Request,
    proposals: Iterable[Proposal | ChartError],
    draft: Callable[[Proposal], Draft],
    case: Case,
    refusals: list[ChartError],
) -> Iterator[_Candidate]:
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
        if request.inputs > 2 or proposal.has_rivals:
            sizes = [frame.size for frame in drafted.plan.frames]
            found = answers(spec, case, design.steps(spec, case), design.sides, sizes)
            stubby = stubbiness(design, sizes[0])
            cost = reading_cost(found, design.moves) + stubby + design.awkwardness
            good = proposal.is_final or (
                not stubby and not design.awkwardness and all(answer.worst <= _GOOD_ENOUGH for answer in found.values())
            )
        yield _Candidate(drafted, cost, good, design.loses_sign(spec))
