"""`homereach stats`: reliability and agreement, from a table with a row for each person."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from homereach.cli.analyze.batch import AsJson, Result, report_each
from homereach.cli.analyze.outputs import Outputs
from homereach.cli.stats import words

app = typer.Typer(help="Reliability and agreement of measurements in tables.", no_args_is_help=True)

Tables = Annotated[
    list[Path],
    typer.Argument(metavar="TABLE...", readable=False, help="CSV or xlsx, a row for each person."),
]
Columns = Annotated[
    list[str] | None,
    typer.Option("--column", metavar="NAME", help="A column to use; give it once for each."),
]
PlotFolder = Annotated[
    Path | None, typer.Option("--out", metavar="DIR", help="Write Bland-Altman plots here.")
]
PlotFormat = Annotated[Literal["png", "svg"], typer.Option("--format", help="Of the plots.")]


@app.command()
def reliability(
    tables: Tables,
    columns: Columns = None,
    out: PlotFolder = None,
    image_format: PlotFormat = "png",
    as_json: AsJson = False,
) -> None:
    """How well a measurement repeats: ICC, SEM and MDC, from a column for each occasion."""
    from homereach.cli.stats import results

    plots = results.Plots(Outputs(out, tables), image_format) if out else None

    def analyze(path: Path) -> Result:
        return results.of_reliability(path, columns or (), plots)

    report_each(tables, analyze, words.reliability, as_json=as_json)


@app.command()
def agreement(
    tables: Tables,
    columns: Columns = None,
    out: PlotFolder = None,
    image_format: PlotFormat = "png",
    as_json: AsJson = False,
) -> None:
    """How well two columns agree: bias (first minus second), its limits, and paired tests."""
    from homereach.cli.stats import results

    plots = results.Plots(Outputs(out, tables), image_format) if out else None

    def analyze(path: Path) -> Result:
        return results.of_agreement(path, columns or (), plots)

    report_each(tables, analyze, words.agreement, as_json=as_json)
