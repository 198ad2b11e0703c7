"""A chart's steps of reading as numbered sentences, and the steps that every kind shares."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from abaque.anamorphosis.scales.side_scales import SideScale
from abaque.layout.text.formatter import Formatter
from abaque.layout.text.phrase import Phrase, join_phrases, no_break, phrase, plain_text
from abaque.reader import directions as steps
from abaque.reader.directions import ARROW, NET_POINT, PIVOT, Direction, Target, carried_targets

_LONGEST_WORDS = 20  # letters of a variable's name in words; a longer one goes by its symbol alone
_MOST_NAMED = 6  # rows of a points chart; more are "each value"
_MOST_IN_WORDS = 4  # variables in all; with more, the words would make the directions too long


def with_tied_results(directions: Sequence[Direction], sides: Sequence[SideScale]) -> list[Direction]:
    """Return the reading instructions, with more added for variables whose scales stand beside a result's.

    Those are variables that follow from that result alone, as D = 4 R does from R.
    """
    result = list(directions)
    for direction in directions:
        for host in direction.found:
            tied = [Target(side.variable) for side in sides if side.main and side.host == host.variable]
            if tied and not any(tied[0] in step.found for step in result):
                on_ladder = isinstance(direction, steps.Cross) and host in direction.families
                result.append(steps.ReadBeside(known=[host], found=tied, on_ladder=on_ladder))
    return result


def directions_text(formatter: Formatter, directions: Sequence[Direction], in_box: bool = False) -> Phrase:
    """Return the directions as numbered sentences: "1. Join a and b; mark pivot I. 2. Join that mark…".

    With `in_box`, for a stage of a long formula, the sentences have no numbers, and call variables by symbol only.
    """
    sentences = list(_SentenceWriter(formatter, directions, in_box).sentences())
    if in_box:
        return join_phrases(sentences, " ")
    return join_phrases(
        (phrase(no_break(phrase(f"{number}. ")), text) for number, text in enumerate(sentences, 1)), " "
    )


@dataclass(frozen=True)
class _SentenceWriter:
    """The writer of a chart's directions, in the formatter's language."""

    formatter: Formatter
    directions: Sequence[Direction]
    in_box: bool

    def sentences(self) -> Iterator[Phrase]:
        """Yield the sentences of the directions in order, without numbers."""
        say = self.formatter.fill_in
        curves = [step for step in self.directions if isinstance(step, steps.TurnAtCurve)]
        for step in self.directions:
            known = [self._target_name(target, step) for target in step.known]
            match step:
                case steps.Join():
                    yield phrase(*self._carry_sentences(step), say("step join", *known, self._outcome(step)))
                case steps.JoinToUpright():
                    yield say("step join to upright", *known[:2], self._read_phrase(step.found))
                case steps.ReadByChoice():
                    yield say("step by choice", known[1], self._read_phrase(step.found))
                case steps.GoLevel():
                    yield say(
                        "step level" if step.on_both_sides else "step across", *known, self._read_phrase(step.found)
                    )
                case steps.TurnAtCurve() if step is curves[0]:
                    yield say("step curve", *known, self._read_phrase([turn.found[0] for turn in curves]))
                case steps.TurnAtCurve():
                    pass
                case steps.CrossOnPanels():
                    yield say("read panels", self._target_name(Target(step.held), step))
                    yield self._crossing_sentence(step)
                case steps.Cross():
                    yield self._crossing_sentence(step)
                case steps.FollowGuides():
                    yield self._guides_sentence(step)
                case steps.ReadBeside():
                    yield say("step ladder" if step.on_ladder else "step beside", *known, self._read_phrase(step.found))
                case steps.AddPoints():
                    rows = self.formatter.list_in_words(known) if len(known) <= _MOST_NAMED else say("each value")
                    yield from (say("step rows", rows), say("step add"), say("step total", self._name_list(step.found)))
                case steps.SetAgainst():
                    yield say("set first" if step is self.directions[0] else "set next", *reversed(known))
                case steps.ReadAgainst() if step.known[0].variable == ARROW:
                    yield say("read at arrow", self._name_list(step.found))
                case steps.ReadAgainst():
                    yield say("read against", self._name_list(step.found), *known)

    def _crossing_sentence(self, step: steps.Cross) -> Phrase:
        """Return the sentence that tells the reader to find where two lines meet on a grid, and what to read there.

        A line that an earlier instruction found is cited by that instruction's number, and not by its variable.
        """
        say, outcome = self.formatter.fill_in, self._outcome(step)
        sources = {target: self._source_index(target, step) for target in step.known}
        fresh = [self._target_name(target, step) for target, source in sources.items() if source is None]
        earlier = sorted(source for source in sources.values() if source is not None)
        ways = [str(source + 1) for source in earlier]
        if not ways:
            return say("step cross", *fresh, outcome)
        if not fresh:
            return say("step meet", *ways, outcome)
        (arriving,) = (target for target, source in sources.items() if source is not None)
        key = "step go level" if arriving == step.y else "step go upright" if arriving == step.x else "step go on"
        return say(key, ways[0], fresh[0], outcome)

    def _guides_sentence(self, step: steps.FollowGuides) -> Phrase:
        """Return the sentence for following the guides of a strip or a ladder, and for what is read after them."""
        fill_in, (found,) = self.formatter.fill_in, step.found
        if step.panel is None:
            return fill_in("step rungs", self._pivot_name(found))
        start, across = (self._source_index(target, step) for target in step.known)
        index = self.directions.index(step)
        if start is not None and across is not None:
            sentence = fill_in("step guides to branch", str(start + 1), str(across + 1))
        else:
            is_repeat = isinstance(self.directions[index - 1], steps.FollowGuides)
            sentence = fill_in(
                "step guides again" if is_repeat else "step guides", self._target_name(step.known[1], step)
            )
        if found.is_numbered:
            return phrase(sentence, " ", fill_in("then level", self._read_phrase([found])))
        return sentence

    def _source_index(self, target: Target, step: Direction) -> int | None:
        """Return the index of the earlier instruction that found a value on this same scale or pivot, or None if none
        did.
        """
        earlier = self.directions[: self.directions.index(step)]
        return next((number for number, other in enumerate(earlier) if target in other.found), None)

    def _outcome(self, step: Direction) -> Phrase:
        """Return the end of an instruction's sentence, which says what to do there: "read z" or "mark pivot I", say."""
        say, parts = self.formatter.fill_in, []
        joins = [other for other in self.directions if isinstance(other, steps.Join)]
        if numbered := [target for target in step.found if target.is_numbered]:
            parts.append(self._read_phrase(numbered))
        for target in (target for target in step.found if not target.is_numbered):
            if target.variable == NET_POINT:
                parts.append(say("mark point"))
            elif isinstance(step, steps.Join):
                parts.append(say("mark", self._pivot_name(target)))
            else:
                parts.append(say("go level", self._pivot_name(target)) if joins else say("mark point"))
        return self.formatter.list_in_words(parts)

    def _carry_sentences(self, step: Direction) -> Iterator[Phrase]:
        """Yield a sentence for each value that must be copied to another of its scales before this instruction."""
        for carrying_step, target in carried_targets(self.directions):
            if carrying_step is step:
                symbol = self.formatter.symbol(target.variable)
                yield phrase(self.formatter.fill_in("step carry", symbol, self._target_name(target, step)), " ")

    def _read_phrase(self, targets: Sequence[Target]) -> Phrase:
        """Return the words "read a and b" for these variables."""
        return self.formatter.fill_in("read", self._name_list(targets))

    def _name_list(self, targets: Sequence[Target]) -> Phrase:
        """Return the names of these variables as a list in words: "a, b and c"."""
        return self.formatter.list_in_words([self._target_name(target, None) for target in targets])

    def _target_name(self, target: Target, step: Direction | None) -> Phrase:
        """Return what an instruction calls a variable or a pivot: "discharge Q", say, or "that mark".

        For a pivot it is empty, unless the instruction is to lay the ruler.
        """
        if target.is_numbered:
            copy = f" [{target.number}]" if target.number else ""
            return phrase(
                self._name_in_words(target.variable), no_break(phrase(self.formatter.symbol(target.variable), copy))
            )
        if not isinstance(step, steps.Join):
            return ()
        is_latest = self._source_index(target, step) == self.directions.index(step) - 1
        return (
            self.formatter.fill_in("that mark")
            if is_latest
            else self.formatter.fill_in("mark on", self._pivot_name(target))
        )

    def _name_in_words(self, name: str) -> str:
        """Return the variable's name in words and a space, if they are short and tell more than its symbol; else ""."""
        targets = (target for step in self.directions for target in (*step.known, *step.found))
        variables = {target.variable for target in targets if target.is_numbered}
        words = self.formatter.text(self.formatter.spec.quantity(name).name)
        is_useful = (
            0 < len(words) <= _LONGEST_WORDS and words.casefold() != plain_text(self.formatter.symbol(name)).casefold()
        )
        return f"{words} " if is_useful and len(variables) <= _MOST_IN_WORDS and not self.in_box else ""

    def _pivot_name(self, target: Target) -> Phrase:
        """Return the pivot's name, such as "pivot II"."""
        pivots = {found for step in self.directions for found in step.found if not found.is_numbered}
        numeral = self.formatter.pivot_names(len(pivots))[int(target.variable.removeprefix(PIVOT)) - 1]
        return no_break(phrase(self.formatter.word("pivot"), " ", numeral))
