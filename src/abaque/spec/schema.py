"""The chart file, format 1, key by key. docs/chart-file.md says what each means."""

import math
import re
from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self, TypeAlias

from pydantic import AfterValidator, BeforeValidator, Field

from abaque.errors import ChartError, error_prefix, quoted
from abaque.files.validation import Colour, FileSection, Real
from abaque.formula.numerals import brief_number
from abaque.kinds.registry import KINDS
from abaque.spec.typed_keys import expected_by, to_number, with_numbers
from abaque.units import notation as notations
from abaque.units.quantity import Expected, parse_quantity

FORMAT = 1


def _by_language(value: Any) -> Any:
    """Return a text as a table by language, in which a plain string is English; or raise a ChartError."""
    if not isinstance(value, str | Mapping):
        raise ChartError(f'expected text in quotes or {{ en = "...", fr = "..." }}, not {quoted(value)}')
    if isinstance(value, str):
        return {"en": value}
    for language in value:
        if not re.fullmatch(r"[a-z]{2,3}(-\w+)?", str(language)):
            raise ChartError(f"{quoted(language)} is not a language; use a code such as en or fr")
    return value


def _as_list(value: Any) -> Any:
    """Return a lone string as a list of one, and anything else as it is."""
    return [value] if isinstance(value, str) else value


def checked_range(ends: tuple[float, ...]) -> tuple[float, ...]:
    """Return the ends unchanged, or raise a ChartError unless they are two rising numbers of a workable size."""
    if len(ends) != 2:
        raise ChartError("a range is two numbers, [low, high]")
    low, high = ends
    if low > high:
        raise ChartError(f"the range {brief_number(low)}..{brief_number(high)} is reversed; put the lower end first")
    if high - low <= 1e-6 * max(-low, high):
        raise ChartError(f"the range {brief_number(low)}..{brief_number(high)} is empty; give two different ends")
    if any(end and not 1e-40 <= abs(end) <= 1e40 for end in ends):
        raise ChartError("the ends of a range must lie between 1e-40 and 1e40 in size, or be 0; change the unit")
    return ends


Text: TypeAlias = Annotated[dict[str, Annotated[str, Field(max_length=2000)]], BeforeValidator(_by_language)]
Short: TypeAlias = Annotated[str, Field(max_length=40)]
Numbers: TypeAlias = Annotated[tuple[Real, ...], Field(max_length=500)]
if TYPE_CHECKING:
    Kind: TypeAlias = str
else:
    Kind = Literal[tuple(KINDS)]


class NamedValue(FileSection):
    value: Real
    name: Text


class Band(FileSection):
    start: Annotated[Real | None, Field(alias="from")] = None
    to: Real | None = None
    name: Text
    colour: Colour | None = None

    @property
    def ends(self) -> tuple[float, float]:
        """The band's (from, to) in the show unit, infinite where an end is left out."""
        return -math.inf if self.start is None else self.start, math.inf if self.to is None else self.to


class Histogram(FileSection):
    start: Annotated[Real, Field(alias="from")]
    to: Real
    counts: Annotated[tuple[Annotated[Real, Field(ge=0)], ...], Field(min_length=1, max_length=100)]


class Frequencies(FileSection):
    given: dict[str, Real] = {}
    at: Numbers
    counts: Annotated[tuple[Annotated[Real, Field(ge=0)], ...], Field(max_length=500)]
    spans: Annotated[tuple[tuple[Real, Real], ...], Field(max_length=500)] = ()


def _checked_frequencies(frequencies: Frequencies) -> Frequencies:
    """Return the frequencies unchanged, or raise a ChartError unless each value has one count."""
    if len(frequencies.at) != len(frequencies.counts):
        raise ChartError("at and counts differ in length; give one count for each value")
    if frequencies.spans and len(frequencies.spans) != len(frequencies.at):
        raise ChartError("at and spans differ in length; give one [low, high] for each value")
    return frequencies


class Quantity(FileSection):
    name: Text = {}
    symbol: Short = ""
    unit: Short = ""
    show: Short = ""
    named: Annotated[tuple[NamedValue, ...], Field(max_length=20)] = ()
    choices: Annotated[dict[Annotated[str, Field(min_length=1, max_length=60)], Real], Field(max_length=40)] = {}
    aliases: Annotated[dict[str, str], Field(max_length=200)] = {}
    notation: notations.Kind | None = None

    @classmethod
    def expand(cls, data: Any) -> Any:
        """Return the keys with each value that is text, such as "4.7k", as a number."""
        return with_numbers(data)

    @property
    def expected(self) -> Expected:
        """What a value that is typed for it is read against."""
        return Expected(self.show, self.notation or "")

    @property
    def scale_notation(self) -> notations.Notation | None:
        """Its notation, for the show unit or else for one under `also`; None if it has none."""
        units = [self.show, *getattr(self, "also", ())]
        return notations.notation_for(self.notation, units) if self.notation else None

    def without_further_units(self) -> Self:
        """Return a copy without the units under `also`, and without a notation that was for one of those."""
        return self.model_copy(update={"also": (), "notation": self.notation if self.notation_in() else None})

    def notation_in(self, unit: str | None = None) -> notations.Notation | None:
        """Return the notation of its values in this unit, by default the show unit; None for plain numbers."""
        found = self.scale_notation
        return found if found and found.unit == (self.show if unit is None else unit) else None


class Variable(Quantity):
    range: Annotated[tuple[Real, ...], AfterValidator(checked_range)] | None = None
    also: Annotated[tuple[Short, ...], Field(max_length=4), BeforeValidator(_as_list)] = ()
    values: Numbers = ()
    step: Annotated[Real, Field(gt=0)] | None = None
    edge: Literal["right", "top", "domain"] | None = None
    draw: bool = True
    typical: Real | None = None
    scale: Literal["log", "linear"] | None = None
    reverse: bool = False
    whole: bool = False
    bands: Annotated[tuple[Band, ...], Field(max_length=12)] = ()
    histogram: Histogram | None = None
    frequencies: tuple[Annotated[Frequencies, AfterValidator(_checked_frequencies)], ...] = ()

    @property
    def listed_values(self) -> tuple[float, ...]:
        """The only values that are drawn: its `values`, or else those of its choices, sorted.

        Empty if it has neither.
        """
        return self.values or tuple(sorted(set(self.choices.values())))


class Constant(Quantity):
    value: Real
    shifts: str = ""

    @classmethod
    def expand(cls, data: Any) -> Any:
        """Return a constant's keys, from a bare number or from text such as "9.81 m/s2"."""
        if isinstance(data, str):
            value, unit = parse_quantity(data)
            return {"value": value, "unit": unit}
        return with_numbers(data) if isinstance(data, Mapping | Constant) else {"value": data}


MOST_ARGUMENTS, MOST_CELLS = 4, 1_000_000  # of a table
_LARGEST_ENTRY = 1e308  # the largest float, or nearly; TOML allows larger integers


def _nested_numbers(values: Any, depth: int = 0) -> Any:
    """Return lists within lists of numbers as tuples of floats, or raise a ChartError. A gap is NaN."""
    if not isinstance(values, list | tuple) or depth == MOST_ARGUMENTS:
        raise ChartError(f"expected a list of numbers, or of up to {MOST_ARGUMENTS} lists within lists")
    if all(isinstance(value, int | float) and not isinstance(value, bool) for value in values):
        if any(abs(value) > _LARGEST_ENTRY for value in values):
            raise ChartError("expected finite numbers; write nan for a gap")
        return tuple(float(value) if value == value else math.nan for value in values)  # one NaN, so tables compare
    if words := [value for value in values if not isinstance(value, int | float | list | tuple)]:
        raise ChartError(f"expected a number, not {quoted(words[0])}; write nan for a gap")
    return tuple(_nested_numbers(inner, depth + 1) for inner in values)


class Table(FileSection):
    symbol: Short = ""
    axes: Annotated[tuple[tuple[Real, ...], ...], Field(max_length=MOST_ARGUMENTS)] = ()
    rows: Numbers = ()
    columns: Numbers = ()
    values: Annotated[tuple[Any, ...], BeforeValidator(_nested_numbers)]
    interpolation: Literal["linear-axes", "log-axes"] = "linear-axes"

    @classmethod
    def expand(cls, data: Any) -> Any:
        """Return a table's keys with each of its `rows` of values as a list, even if it was a single number."""
        if isinstance(data, Mapping) and "axes" not in data and isinstance(data.get("values"), list | tuple):
            return {**data, "values": [row if isinstance(row, list | tuple) else [row] for row in data["values"]]}
        return data


class OwnUnit(FileSection):
    equals: Short
    name: Text = {}

    @classmethod
    def expand(cls, data: Any) -> Any:
        """Return a unit's keys, from text such as "4.5 l/min"."""
        return {"equals": data} if isinstance(data, str) else data


class Example(FileSection):
    given: dict[str, Real]
    exact: dict[str, Real] = {}
    printed: dict[str, Real] = {}
    gap: Real = 5  # per cent, between printed and exact
    point: Annotated[str, Field(max_length=4)] = ""
    note: Text = {}


class Arrangement(FileSection):
    kind: Kind | None = None
    x: str = ""
    y: str = ""
    order: tuple[str, ...] = ()
    orientation: Literal["landscape", "portrait"] | None = None


class ChartFile(FileSection):
    format: int = FORMAT
    title: Text = {}
    source: Text = {}
    field: Short = ""
    notes: Annotated[tuple[Text, ...], Field(max_length=20), BeforeValidator(_as_list)] = ()
    equations: Annotated[tuple[str, ...], Field(min_length=1, max_length=20), BeforeValidator(_as_list)]
    valid: Annotated[tuple[str, ...], Field(max_length=20), BeforeValidator(_as_list)] = ()
    domain: Annotated[tuple[str, ...], Field(max_length=20), BeforeValidator(_as_list)] = ()
    takes: Literal["SI", "typed"] | None = None
    fitted: bool = False
    ignored: tuple[str, ...] = ()
    constants: Annotated[dict[str, Constant], Field(max_length=60)] = {}
    variables: Annotated[dict[str, Variable], Field(max_length=30)] = {}
    tables: Annotated[dict[str, Table], Field(max_length=60)] = {}
    units: Annotated[dict[str, OwnUnit], Field(max_length=10)] = {}
    examples: Annotated[tuple[Example, ...], Field(max_length=50)] = ()
    measurements: dict[str, Numbers] = {}
    chart: Arrangement = Field(default_factory=Arrangement)

    @classmethod
    def expand(cls, data: Any) -> Any:
        """Return the file's keys with the values in its examples as numbers, or refuse a file of another format."""
        # Before the keys are checked: a later format may have keys that this one lacks.
        version = data.get("format", FORMAT) if isinstance(data, Mapping) else FORMAT
        if type(version) is not int or version != FORMAT:
            advice = "upgrade abaque" if type(version) is int and version > FORMAT else f"write format = {FORMAT}"
            raise ChartError(f"format: this release reads format {FORMAT}, not {quoted(version)}; {advice}")
        return _with_examples_as_numbers(data)


def _with_examples_as_numbers(file: Any) -> Any:
    """Return the file's keys with each value that an example gives as text, or as a choice, replaced by its number.

    What is malformed stays, for the schema to complain of.
    """

    def number(name: str, value: Any) -> Any:
        constant = file.get("constants", {}).get(name)
        keys = constant if isinstance(constant, Mapping) else file.get("variables", {}).get(name, {})
        if choices := keys.get("choices"):
            return choices.get(value, value) if isinstance(value, str) else value
        with error_prefix(f"examples[{len(examples) + 1}]: {name}"):
            return to_number(value, expected_by(keys))

    examples: list[Any] = []
    try:
        for example in file["examples"]:
            parts = (part for part in ("given", "exact", "printed") if part in example)
            numbers = {part: {name: number(name, value) for name, value in example[part].items()} for part in parts}
            examples.append({**example, **numbers})
    except (KeyError, TypeError, AttributeError):
        return file
    return {**file, "examples": examples}


def in_language(text: Mapping[str, str], language: str) -> str:
    """Return the text in this language, or else in English, or else in any; "" if it has none."""
    return text.get(language) or text.get("en") or next(iter(text.values()), "")
