"""The options that the `model` commands share, and the recordings that they name."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from homereach.learn import choices
from homereach.learn.choices import LONGEST_WINDOW_S, SHORTEST_WINDOW_S, Group

if TYPE_CHECKING:
    from homereach.learn.examples import Dataset


def _seconds(text: str) -> float:
    if not SHORTEST_WINDOW_S <= float(text) <= LONGEST_WINDOW_S:
        raise typer.BadParameter(f"must be from {SHORTEST_WINDOW_S} to {LONGEST_WINDOW_S:g} s")
    return float(text)


def checked_name(name: str) -> str:
    if not re.fullmatch(r"\w[\w-]{0,39}", name):
        raise typer.BadParameter("must be up to 40 letters, digits, hyphens and underscores")
    return name


Index = Annotated[
    Path | None,
    typer.Argument(
        metavar="[INDEX.csv]",
        readable=False,
        help="With the columns file, subject, exercise, and optionally side and verdict.",
    ),
]
Clinic = Annotated[
    str | None,
    typer.Option(
        metavar="API_URL",
        help="Use the labelled sessions that the token in HOMEREACH_TOKEN may read there.",
    ),
]
Kit = Annotated[
    str | None,
    typer.Option(metavar="SENSORS", help="Which of the clinic's kits, such as forearm or glove."),
]
Seglearn = Annotated[
    bool, typer.Option("--seglearn", help="Use the shoulder recordings of the seglearn package.")
]
Window = Annotated[float, typer.Option("--window", metavar="SECONDS", parser=_seconds)]
Windows = Annotated[
    list[float] | None,
    typer.Option(
        "--window", metavar="SECONDS", parser=_seconds, help="4, or one run for each that is given."
    ),
]
Without = Annotated[list[Group] | None, typer.Option(help="A group of channels to leave out.")]
Steps = Annotated[
    int, typer.Option(min=choices.FEWEST_STEPS, max=choices.MOST_STEPS, help="Of each training.")
]
Seed = Annotated[int, typer.Option(min=0, max=2**31 - 1)]
ModelsDir = Annotated[
    Path | None,
    typer.Option(
        "--models",
        metavar="DIR",
        envvar="HOMEREACH_MODELS_DIR",
        help="A folder of trained models, which go before the shipped one.",
    ),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object per result.")]


def read(index: Path | None, clinic: str | None, kit: str | None, seglearn: bool) -> "Dataset":
    from homereach.learn import datasets

    if [bool(index), bool(clinic), seglearn].count(True) != 1:
        raise typer.BadParameter("give one of INDEX.csv, --clinic and --seglearn")
    if clinic:
        return datasets.of_clinic(clinic, kit)
    if kit:
        raise typer.BadParameter("goes with --clinic", param_hint="--kit")
    return datasets.of_index(index) if index else datasets.of_seglearn()
