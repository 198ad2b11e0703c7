"""The subcommands that write documents."""

from __future__ import annotations

from typing import Any

import click

from abaque.cli.options import (
    all_of,
    chart_options,
    lang_option,
    look_options,
    name_option,
    paper_option,
    pdf_output,
    style_option,
    table_options,
    with_headings,
)
from abaque.cli.output import echo
from abaque.errors import ChartError


@click.command()
@pdf_output
@chart_options
@look_options
def note(
    output: str,
    chart: str,
    arguments: list[str],
    settings: list[str],
    ranges: list[str],
    takes: list[str],
    names: list[str],
    **look: Any,
) -> None:
    """Write a one-page calculation note, to sign and file.

    \b
    abaque note eternit-1938 Q=6 J=7 -o note.pdf
    """
    from abaque.cli.arguments import open_case

    open_case(chart, arguments, settings, ranges, takes, names).note(output, **look)


@click.command()
@pdf_output
@click.argument("charts", nargs=-1, metavar="[CHART]...", callback=with_headings)
@table_options
@click.option("--title", metavar="TEXT", help="For the cover.")
@name_option
@look_options
def atlas(output: str, charts: list[str], names: list[str], **options: Any) -> None:
    """Write a handbook of charts; by default, of all bundled ones."""
    from abaque.api.atlas import atlas
    from abaque.cli.arguments import named_charts

    if names and not charts:
        raise ChartError("--name needs a chart; name those that the atlas is to hold")
    atlas(output, named_charts(charts, names) or None, **options)


@click.command()
@pdf_output
@chart_options
@look_options
def lesson(
    output: str,
    chart: str,
    arguments: list[str],
    settings: list[str],
    ranges: list[str],
    takes: list[str],
    names: list[str],
    **look: Any,
) -> None:
    """Write a handout that shows a formula becoming its chart."""
    from abaque.cli.arguments import open_chart

    open_chart(chart, arguments, settings, ranges, solving=False, takes=takes, names=names)[0].lesson(output, **look)


@click.command()
@pdf_output
@chart_options
@click.option("--seed", type=int, default=1, show_default=True, help="The same seed gives the same sheet.")
@click.option("--pupils", type=int, default=1, show_default=True, help="How many different sheets.")
@click.option("--key", metavar="FILE.pdf", help="Write the answers here, instead of on the last pages.")
@look_options
def worksheet(
    output: str,
    chart: str,
    arguments: list[str],
    settings: list[str],
    ranges: list[str],
    takes: list[str],
    names: list[str],
    **options: Any,
) -> None:
    """Write exercises, the chart to work on, and the answers."""
    from abaque.cli.arguments import open_chart

    open_chart(chart, arguments, settings, ranges, solving=False, takes=takes, names=names)[0].worksheet(
        output, **options
    )


@click.command()
@click.option("-o", "--output", metavar="FILE.pdf", help="Write a PDF instead of text.")
@chart_options
@all_of(paper_option, style_option, lang_option)
def tally(
    output: str | None,
    chart: str,
    arguments: list[str],
    settings: list[str],
    ranges: list[str],
    takes: list[str],
    names: list[str],
    **look: Any,
) -> None:
    """Print a points chart as tables of whole points."""
    from abaque.cli.arguments import open_chart

    text = open_chart(chart, arguments, settings, ranges, solving=False, takes=takes, names=names)[0].tally(
        output, **look
    )
    if output is None:
        echo(text)
