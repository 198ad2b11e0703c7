"""A chart's steps of reading as numbered sentences, and the steps that every kind shares."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from abaque.anamorphosis.scales.side_scales import SideScale
from abaque.layout.text.formatter import Formatter
from abaque.layout.text.phrase import Phrase, joined, phrase, unbroken, unstyled
from abaque.reader import directions as steps
from abaque.reader.directions import ARROW, NET_POINT, PIVOT, Direction, Target, carried_targets

_LONGEST_WORDS = 20  # letters of a variable's name in words; a longer one goes by its symbol alone
_MOST_NAMED = 6  # rows of a points chart; more are "each value"
_MOST_IN_WORDS = 4  # variables in all; with more, the words would make the directions too long


def with_tied_results(directions: Sequence[Direction], sides: Sequence[SideScale]) -> list[Direction]:
    """The directions, and then a step for the variables whose scales stand beside that of each result."""
    result = list(directions)
    for direction in directions:
        for host in direction.found:
            tied = [Target(side.variable) for side in sides if side.main and side.host == host.variable]
            if tied and not any(tied[0] in step.found for step in result):
                on_ladder = isinstance(direction, steps.Cross) and host in direction.families
                result.append(steps.ReadBeside(known=[host], found=tied, on_ladder=on_ladder))
    return result


def directions_text(formatter: Formatter, directions: Sequence[Direction], in_box: bool = False) -> Phrase:
    """1. Join a and b; mark pivot I. 2. Join that mark and c; read d.

    In a box, which has a number itself, the sentences go without and use symbols only.
    """
    sentences = list(_SentenceWriter(formatter, directions, in_box).sentences())
    if in_box:
        return joined(sentences, " ")
    return joined((phrase(unbroken(phrase(f"{number}. ")), text) for number, text in enumerate(sentences, 1)), " ")


@dataclass(frozen=True)
class _SentenceWriter:
    formatter: Formatter
    directions: Sequence[Direction]
    in_box: bool

    def sentences(self) -> Iterator[Phrase]:
        say = self.formatter.say
        curves = [step for step in self.directions if isinstance(step, steps.TurnAtCurve)]
        for step in self.directions:
            known = [self._name(target, step) for target in step.known]
            match step:
                case steps.Join():
                    yield phrase(*self._carrying(step), say("step join", *known, self._outcome(step)))
                case steps.GoLevel():
                    yield say("step level" if step.on_both_sides else "step across", *known, self._read(step.found))
                case steps.TurnAtCurve() if step is curves[0]:
                    yield say("step curve", *known, self._read([own.found[0] for own in curves]))
                case steps.TurnAtCurve():
                    pass
                case steps.CrossOnPanels():
                    yield say("read panels", self._name(Target(step.held), step))
                    yield self._crossing(step)
                case steps.Cross():
                    yield self._crossing(step)
                case steps.ReadBeside():
                    yield say("step ladder" if step.on_ladder else "step beside", *known, self._read(step.found))
                case steps.AddPoints():
                    rows = self.formatter.enumerated(known) if len(known) <= _MOST_NAMED else say("each value")
                    yield from (say("step rows", rows), say("step add"), say("step total", self._listed(step.found)))
                case steps.SetAgainst():
                    yield say("set first" if step is self.directions[0] else "set next", *reversed(known))
                case steps.ReadAgainst() if step.known[0].variable == ARROW:
                    yield say("read at arrow", self._listed(step.found))
                case steps.ReadAgainst():
                    yield say("read against", self._listed(step.found), *known)

    def _crossing(self, step: steps.Cross) -> Phrase:
        """A known that an earlier panel found is a way that comes from there, and needs no number."""
        say, outcome = self.formatter.say, self._outcome(step)
        sources = {target: self._source(target, step) for target in step.known}
        fresh = [self._name(target, step) for target, source in sources.items() if source is None]
        ways = [str(source + 1) for source in sorted(own for own in sources.values() if own is not None)]
        if not ways:
            return say("step cross", *fresh, outcome)
        return say("step go on", ways[0], fresh[0], outcome) if fresh else say("step meet", *ways, outcome)

    def _source(self, target: Target, step: Direction) -> int | None:
        """The index of the earlier step that found this very target."""
        earlier = self.directions[: self.directions.index(step)]
        return next((number for number, own in enumerate(earlier) if target in own.found), None)

    def _outcome(self, step: Direction) -> Phrase:
        """What is read, marked or turned at."""
        say, parts = self.formatter.say, []
        joins = [own for own in self.directions if isinstance(own, steps.Join)]
        if numbered := [target for target in step.found if target.is_numbered]:
            parts.append(self._read(numbered))
        for target in (target for target in step.found if not target.is_numbered):
            if target.variable == NET_POINT:
                parts.append(say("mark point"))
            elif isinstance(step, steps.Join):
                parts.append(say("mark", self._pivot(target)))
            else:
                parts.append(say("go level", self._pivot(target)) if joins else say("turn"))
        return self.formatter.enumerated(parts)

    def _carrying(self, step: Direction) -> Iterator[Phrase]:
        for target in (target for own, target in carried_targets(self.directions) if own is step):
            yield phrase(
                self.formatter.say("step carry", self.formatter.symbol(target.variable), self._name(target, step)), " "
            )

    def _read(self, targets: Sequence[Target]) -> Phrase:
        return self.formatter.say("read", self._listed(targets))

    def _listed(self, targets: Sequence[Target]) -> Phrase:
        return self.formatter.enumerated([self._name(target, None) for target in targets])

    def _name(self, target: Target, step: Direction | None) -> Phrase:
        if target.is_numbered:
            copy = f" [{target.number}]" if target.number else ""
            return phrase(self._words(target.variable), unbroken(phrase(self.formatter.symbol(target.variable), copy)))
        if not isinstance(step, steps.Join):
            return ()
        is_latest = self._source(target, step) == self.directions.index(step) - 1
        return self.formatter.say("that mark") if is_latest else self.formatter.say("mark on", self._pivot(target))

    def _words(self, name: str) -> str:
        """The variable's name in words and a space, if they are short and tell more than its symbol."""
        targets = (target for step in self.directions for target in (*step.known, *step.found))
        variables = {target.variable for target in targets if target.is_numbered}
        words = self.formatter.text(self.formatter.spec.quantity(name).name)
        is_useful = (
            0 < len(words) <= _LONGEST_WORDS and words.casefold() != unstyled(self.formatter.symbol(name)).casefold()
        )
        return f"{words} " if is_useful and len(variables) <= _MOST_IN_WORDS and not self.in_box else ""

    def _pivot(self, target: Target) -> Phrase:
        pivots = {own for step in self.directions for own in step.found if not own.is_numbered}
        numeral = self.formatter.pivots(len(pivots))[int(target.variable.removeprefix(PIVOT)) - 1]
        return unbroken(phrase(self.formatter.word("pivot"), " ", numeral))
