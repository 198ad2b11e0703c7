"""Options that several subcommands share."""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

import click

from abaque.errors import ChartError
from abaque.kinds.registry import KINDS
from abaque.tables.table_file import TableFile, is_table_file

Command = TypeVar("Command", bound=Callable[..., Any])


def all_of(*decorators: Callable[[Any], Any]) -> Callable[[Command], Command]:
    """Return one decorator that applies all of these, as if they were written above a command in this order."""

    def decorate(command: Command) -> Command:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return decorate


def _keep_heading(context: click.Context, option: click.Parameter, heading: str | None) -> None:
    """Keep the value of --result or --columns for the CHART, which is read after them."""
    if heading is not None:
        context.meta.setdefault("headings", {})[option.name] = heading


def with_headings(context: click.Context, argument: click.Parameter, charts: Any) -> Any:
    """Return one CHART or several, with each table as a TableFile that has the values of --result and --columns."""
    headings, several = context.meta.get("headings", {}), isinstance(charts, tuple)
    read = [
        TableFile(chart, **headings) if is_table_file(chart) else chart for chart in (charts if several else [charts])
    ]
    if headings and not any(isinstance(chart, TableFile) for chart in read):
        raise ChartError(f"--{min(headings)} is for a table, in a file such as runs.csv; leave it out")
    return tuple(read) if several else read[0]


_heading_option = partial(click.option, metavar="NAME", is_eager=True, expose_value=False, callback=_keep_heading)
table_options = all_of(
    _heading_option("--result", help="A table's column of results, or the name of a matrix's cells."),
    _heading_option("--columns", help="The name of a matrix's second argument."),
)
set_option = click.option(
    "--set", "settings", multiple=True, metavar="NAME=VALUE", help="Change a constant, or hold a variable."
)
takes_option = click.option(
    "--takes",
    multiple=True,
    metavar="NAME=UNIT|SI|typed",
    help="The unit in which the equations take a name, or all names; 1 is a fraction. Repeatable.",
)
name_option = click.option(
    "--name", "names", multiple=True, metavar="NAME=TEXT", help="Give a variable its words. Repeatable."
)
style_option = click.option(
    "--style", metavar="NAME|FILE", help="colour, black, engraving, or a style file.  [default: colour]"
)
lang_option = click.option("--lang", metavar="CODE|FILE", help="A code such as fr, or a language file.  [default: en]")
paper_option = click.option(
    "--paper", metavar="NAME", help="A0 to A6, letter, legal, tabloid, or 300x400mm.  [default: A4]"
)
json_flag = click.option("--json", "as_json", is_flag=True, help="Write JSON instead of text.")
pdf_output = click.option("-o", "--output", required=True, metavar="FILE.pdf", help="The PDF to write.")
value_options = all_of(
    click.argument("arguments", nargs=-1, metavar="[NAME=VALUE]..."),
    set_option,
    click.option("--range", "ranges", multiple=True, metavar="NAME=LOW..HIGH", help="Change a range."),
    takes_option,
    name_option,
)
chart_options = all_of(click.argument("chart", callback=with_headings), value_options, table_options)
look_options = all_of(
    paper_option,
    click.option(
        "--as",
        "kind",
        type=click.Choice(list(KINDS)),
        help="Families of lines, scales for a ruler, strips of guides, points to add up, or a tool to cut out.",
    ),
    click.option("--tolerance", type=float, metavar="MM", help="How far a fitted nomogram may be off.  [default: 0.2]"),
    style_option,
    lang_option,
)
sheet_options = all_of(
    click.option("--mark", "marks", multiple=True, metavar="[LABEL:]Q=35l/s,J=4", help="Draw a reading. Repeatable."),
    click.option(
        "--trace", "traces", multiple=True, metavar="FILE", help="Join a table's points on a grid. Repeatable."
    ),
    click.option("--x", metavar="NAME", help="The variable across a grid."),
    click.option("--y", metavar="NAME", help="The variable up a grid."),
    click.option(
        "--scale", "scales", multiple=True, metavar="NAME=log|linear", help="Graduate an axis so. Repeatable."
    ),
    click.option("--title", metavar="TEXT", help="For the head of the sheet."),
    click.option("--landscape", is_flag=True, help="Turn the sheet on its side.  [default: as reads best]"),
    click.option("--portrait", is_flag=True, help="Stand the sheet upright."),
    click.option("--no-example", "example", flag_value=False, default=True, help="Draw no worked example."),
    click.option("--size", metavar="120x90mm", help="A bare figure for a report, without title block."),
    look_options,
)
