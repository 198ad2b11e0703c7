"""Among the charts that the kinds propose, the true one that the simulated reader does best with."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

from abaque.anamorphosis.reader import Case, answers
from abaque.drawing.sheet import Draft, Sheet, finished
from abaque.errors import ChartError
from abaque.kinds.interface import Proposal, Request, reading_cost, stubbiness

_GOOD_ENOUGH = 2.8  # per cent at worst; nothing better is looked for
_BETTER = 0.15  # by this much a later proposal must beat an earlier one, which is the plainer chart


@dataclass(frozen=True)
class _Candidate:
    draft: Draft
    cost: float
    good: bool
    false_reading: str | None


def best_sheet(
    request: Request, proposals: Iterable[Proposal | ChartError], draft: Callable[[Proposal], Draft], case: Case
) -> Sheet:
    """If every chart gives a false reading, the sheet says so: `check` reports it, and it is never saved."""
    refusals: list[ChartError] = []
    false: list[_Candidate] = []
    candidates = _candidates(request, proposals, draft, case, refusals)
    while found := _until_good(candidates, false):
        for _, candidate in sorted(enumerate(found), key=lambda pair: pair[1].cost + _BETTER * pair[0]):
            try:
                return finished(candidate.draft, case)
            except ChartError as refusal:
                refusals.append(refusal)
    if false:
        return finished(false[0].draft, case, false[0].false_reading)
    raise refusals[0]


def _until_good(candidates: Iterator[_Candidate], false: list[_Candidate]) -> list[_Candidate]:
    found: list[_Candidate] = []
    for candidate in candidates:
        (false if candidate.false_reading else found).append(candidate)
        if candidate.good and not candidate.false_reading:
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
        yield _Candidate(drafted, cost, good, design.false_reading(spec))
