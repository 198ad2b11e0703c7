"""What a kind of chart is asked, and what it answers. Its module has one function: `propose(request)`."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from importlib import import_module
from typing import Any, Protocol

from abaque.anamorphosis.inputs import inputs_first, require_ranges
from abaque.anamorphosis.panel import Panel
from abaque.errors import ChartError
from abaque.formula.expression import Array
from abaque.formula.numerals import brief, plain, rounded_up
from abaque.kinds.table import KINDS
from abaque.layout.body import Figure
from abaque.layout.paper.scene import Box
from abaque.layout.paper.style import Style
from abaque.layout.setting import Setting
from abaque.layout.text.block import Block
from abaque.layout.text.phrase import Phrase
from abaque.spec.chart_spec import ChartSpec


@dataclass(frozen=True)
class Request:
    spec: ChartSpec
    names: Sequence[str]  # that need a scale or a family of their own, the inputs first
    marked: Sequence[Mapping[str, float]]  # the readings that will be drawn
    by_name: bool  # the user wants this kind: it must propose a chart, or raise a ChartError that says why not

    @classmethod
    def of(cls, spec: ChartSpec, marked: Sequence[Mapping[str, float]] = (), by_name: bool = True) -> Request:
        require_ranges(spec)
        return cls(spec, inputs_first(spec), marked, by_name)

    @property
    def inputs(self) -> int:
        return len(self.spec.relation.independent(self.names))


@dataclass(frozen=True)
class Proposal:
    """A chart that has no paper yet."""

    arranged: Callable[[Setting, Box], Design]  # for about this much room
    keeps_examples: bool = True  # beside a user's own reading


class Plan(Protocol):
    """A design in its area: enough to judge a page by, before anything is drawn."""

    @property
    def merit(self) -> float: ...

    def draw(self) -> Figure:
        """With the setting's readings on it."""


class Design(ABC):
    """A chart of one kind, arranged for a page."""

    method: str  # as `check` reports it
    exact: bool
    error_is_nil = False  # exact in floating point too, so that drawing need not measure it
    shows_measurements = False
    drag_hint: str  # the key of the words under the page to drag
    panels: Sequence[Panel] = ()  # where it consists of grids, in each of which a case is a point

    @abstractmethod
    def plan(self, setting: Setting, area: Box) -> Plan: ...

    @abstractmethod
    def key(self, setting: Setting) -> tuple[Phrase, Block]:
        """How to read it, in words and in miniature."""

    @abstractmethod
    def error(self, spec: ChartSpec, sizes: Sequence[Array]) -> float:
        """How far it is from the formula at worst, in mm, with frames of these sizes."""

    @abstractmethod
    def drag_tables(self, spec: ChartSpec, figure: Figure, style: Style) -> dict[str, Any]:
        """What the scripts in templates/page/ read it by."""

    def too_rough(self, spec: ChartSpec, error: float, tolerance: float, size: Array) -> ChartError:
        reached = plain(rounded_up(error, 2))
        return ChartError(
            f"the chart is off by up to {reached} mm, past the tolerance of {brief(tolerance)} mm; "
            f"narrow the ranges, or accept it with --tolerance {reached}"
        )


def proposed(spec: ChartSpec, kind: str | None, marked: Sequence[Mapping[str, float]]) -> tuple[str, Proposal]:
    """The kind that was asked for, or else the first that offers itself."""
    kind = kind or spec.file.chart.kind
    request = Request.of(spec, marked, by_name=kind is not None)
    for name in [kind] if kind else reversed(KINDS):
        if proposal := import_module(KINDS[name]).propose(request):
            return name, proposal
    raise ChartError("no kind of chart suits these equations; hold a variable at a fixed value (--set)")
