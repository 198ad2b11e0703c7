"""Strips as a kind of chart."""

from collections.abc import Iterator

from abaque.anamorphosis.inputs import require_few_variables
from abaque.anamorphosis.tree.axes import require_order
from abaque.errors import ChartError, join_names
from abaque.kinds.interface import Proposal, Request
from abaque.kinds.strips.design import StripsDesign
from abaque.kinds.strips.geometry import strip_chart

_FEWEST_INPUTS = 3  # the first panel takes two


def propose(request: Request) -> Iterator[Proposal]:
    """Yield the chart in strips, if the formula has one. If not, and it was asked for by name, raise a ChartError."""
    require_few_variables(request.names, request.input_count)
    chart_keys = request.spec.file.chart
    if request.kind != "strips" and (chart_keys.y or (chart_keys.x and not _starts_with(request, chart_keys.x))):
        return  # only panels can have that axis
    has_enough = request.input_count >= _FEWEST_INPUTS
    chart = strip_chart(request.spec, request.tree, request.marked) if has_enough and request.tree else None
    if chart and request.tree:
        require_order(request.spec, request.tree)
        yield Proposal.from_design(StripsDesign(chart), keeps_examples=False)
    elif request.kind == "strips" and not has_enough:
        raise ChartError(f"strips need at least {_FEWEST_INPUTS} inputs; draw it as a grid")
    elif request.kind == "strips":
        raise ChartError(
            f"no single way passes {join_names(request.names)} in turn, as strips need; "
            "leave the kind to abaque, hold an input (--set), or give a helper draw = false"
        )


def _starts_with(request: Request, name: str) -> bool:
    """Return whether this input is one of the two with which the way through the formula's tree starts."""
    return bool(request.tree and any(entry.variable == name for entry in request.tree.root.way[0].entries))
