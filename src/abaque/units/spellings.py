"""What a carelessly typed unit may stand for: kW for kw, kg*K for kgK, °F for F, and kgf for kg."""

import re
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from itertools import islice, product

from abaque.units.definitions import IN_USE, JOINABLE, LABELS, LEVELS, MEANINGS, SPELLINGS, WEIGHTS
from abaque.units.text import parse_unit

# How far-fetched a spelling is. Of those that fit the dimensions, the cheapest is taken.
USUAL, AS_TYPED, OTHER_CASE, OTHER_MEANING, WEIGHT = 0, 1, 2, 3, 4

_DEGREES = {"C": "°C", "F": "°F", "R": "°R"}
_MOST_JOINED = 3  # words that are run together, as in hrftF
_LONGEST_JOINED = 9  # letters
_MOST_SPELLINGS = 24  # of one unit
_PROPER = list(dict.fromkeys([*IN_USE, *LEVELS, *SPELLINGS]))
_CUSTOMARY_FORCES = ("lb", "lbs", "oz")  # so usual that they need no remark


@dataclass(frozen=True)
class Spelling:
    """One way to read a typed unit."""

    printed: str  # how the sheet should write it
    meant: str  # what it stands for: kgf for a weight that is printed as kg
    cost: int = AS_TYPED
    remarks: tuple[str, ...] = ()  # guesses, of which the user must be told


def spellings(
    unit: str, is_known: Callable[[str], bool], name: str = "", neighbours: Collection[str] | None = ()
) -> list[Spelling]:
    """Return each unit that the typed text may stand for, the likeliest first: kW for "kw", and the text as typed.

    `is_known` says whether a word is some unit as it stands. `name` is that of the variable, and `neighbours` are the
    words in the other variables' units; None stands for any.
    """
    text = parse_unit(unit)
    if text is None:
        return [Spelling(unit, unit)]
    by_word = [
        sorted(_word_spellings(word, power < 0, is_known, name, neighbours), key=lambda spelling: spelling.cost)
        for word, power in text.powers.items()
    ]
    found = []
    for combination in islice(product(*by_word), _MOST_SPELLINGS):
        chosen = dict(zip(text.powers, combination, strict=True))  # a spelling for each word
        found.append(
            Spelling(
                printed=_replace_words(unit, {word: spelling.printed for word, spelling in chosen.items()}),
                meant=_replace_words(unit, {word: spelling.meant for word, spelling in chosen.items()}),
                cost=AS_TYPED + sum(spelling.cost - AS_TYPED for spelling in combination),
                remarks=tuple(remark for spelling in combination for remark in spelling.remarks),
            )
        )
    return sorted(found, key=lambda spelling: spelling.cost)


def _word_spellings(
    word: str, divides: bool, is_known: Callable[[str], bool], name: str, neighbours: Collection[str] | None
) -> Iterator[Spelling]:
    """Yield each unit that one typed word may stand for, with a cost for how unlikely it is; the word itself first.

    `divides` says that the word is in the denominator, as kgK is in J/kgK.
    """
    yield Spelling(word, word)
    for meaning in MEANINGS.get(word, ()):
        has_company = (
            not meaning.beside or neighbours is None or any(other in neighbours for other in meaning.beside.split())
        )
        is_usual = meaning.usual and has_company and not (meaning.unless and re.fullmatch(meaning.unless, name))
        is_usual = is_usual or (divides and _ends_in_degrees(meaning.unit))
        yield Spelling(meaning.unit if meaning.printed else word, meaning.unit, USUAL if is_usual else OTHER_MEANING)
    yield from _as_weight(word)
    if word in IN_USE or (word in LABELS and word != "k"):
        return
    is_unknown = not is_known(word) or word == "k"
    if word not in SPELLINGS:
        # MA and db are hardly the megaampere and the decibarn that pint makes of them.
        is_in_one_case = (word.isupper() or word.islower()) and len(word) > 1
        yield from _in_proper_case(word, USUAL if is_unknown or is_in_one_case else OTHER_CASE)
    for joined in _split_into_products(word):
        is_usual = is_unknown and divides and _ends_in_degrees(joined)
        yield Spelling(joined, joined, USUAL if is_usual else OTHER_MEANING)
        if (first := joined.partition("*")[0]) in WEIGHTS:
            yield from (
                Spelling(joined, joined.replace(first, w.meant, 1), WEIGHT, w.remarks) for w in _as_weight(first)
            )


def _as_weight(word: str) -> Iterator[Spelling]:
    """Yield the unit of force that a unit of mass may be meant as, such as kgf for kg.

    Yield nothing for other words.
    """
    if word in WEIGHTS:
        remark = f"{word} is taken as a weight under the earth's gravity; write {WEIGHTS[word]} to say so"
        yield Spelling(word, WEIGHTS[word], WEIGHT, () if word in _CUSTOMARY_FORCES else (remark,))


def _in_proper_case(word: str, cost: int) -> Iterator[Spelling]:
    """Yield the known units that differ from the word only in capitals, each with `cost` as its unlikeliness.

    Those with the same first letter come first: mW before MW for "mw". A mass is followed by its unit of force.
    """
    matches = [proper for proper in _PROPER if proper != word and proper.casefold() == word.casefold()]
    if not word.isupper():
        matches.sort(key=lambda proper: proper[0] != word[0])
    for proper in matches:
        others = [other for other in (*matches, word) if _is_milli_and_mega(proper, other)]
        could_be_either = others and (word.islower() or word.isupper())
        remarks = (f"{word} is taken as {proper}; write that, as m is milli and M is mega",) if could_be_either else ()
        yield Spelling(proper, proper, cost, remarks)
        yield from _as_weight(proper)


def _is_milli_and_mega(one: str, other: str) -> bool:
    """Return whether two units differ only in m and M, and both are plausible, as mW and MW are."""
    return {one[0], other[0]} == {"m", "M"} and one[1:] == other[1:] and one[1:] not in ("g", "L", "m", "s", "S", "")


def _split_into_products(word: str) -> list[str]:
    """Return the ways to read a word as a product of the fewest units, two or three: ["m*K"] for mK; [] if none.

    Capitals are ignored only if there is no way with them as typed.
    """

    def splits(rest: str, most: int, any_case: bool) -> Iterator[list[str]]:
        if not most:
            return
        for part in JOINABLE:
            head, tail = rest[: len(part)], rest[len(part) :]
            if head == part or (any_case and head.casefold() == part.casefold() and part != "A"):
                yield from ([part, *others] for others in (splits(tail, most - 1, any_case) if tail else [[]]))

    if len(word) > _LONGEST_JOINED:
        return []
    ways = list(splits(word, _MOST_JOINED, any_case=False)) or list(splits(word, _MOST_JOINED, any_case=True))
    fewest = min(map(len, ways), default=0)
    return ["*".join(_DEGREES.get(part, part) for part in way) for way in ways if len(way) == fewest > 1]


def _ends_in_degrees(joined: str) -> bool:
    """Return whether the last factor of a product of units is a temperature, as in kg*K."""
    return joined.endswith(("*K", "*°C", "*°F", "*°R"))


def _replace_words(unit: str, words: dict[str, str]) -> str:
    """Return the unit's text with each key of `words` replaced by its value.

    A power stays with the last factor: with {"kgm": "kg*m"}, kgm2 gives kg*m2.
    """
    changed = {old: new for old, new in words.items() if old != new}
    if not changed:
        return unit
    pattern = "|".join(map(re.escape, sorted(changed, key=len, reverse=True)))
    result = re.sub(rf"(?<![^\W\d])(?:{pattern})(?![^\W\d²³])", lambda match: changed[match[0]], unit)
    is_regrouped = any("*" in new or "/" in new for new in changed.values())
    return str(parse_unit(result) or result) if is_regrouped else result
