"""Training and evaluating, with progress on the terminal."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from rich.console import Console
from rich.progress import Progress

from homereach.cli.analyze.batch import printable
from homereach.cli.analyze.outputs import Outputs, replacing
from homereach.learn.choices import Split
from homereach.learn.examples import Dataset
from homereach.learn.model import Model, Scores
from homereach.learn.training import evaluation
from homereach.learn.training.trainer import Trainer


def train(trainer: Trainer, name: str, source: Dataset, *, score: bool) -> Model:
    several = len({each.person for each in trainer.examples}) > 1
    scores = evaluate(trainer, Split.PERSON if several else Split.RECORDING) if score else None
    if scores:  # a card is shown to everyone, and a subject may be a name
        scores["by_person"] = sorted(scores["by_person"].values())
    with _progress("Training on everything", 1) as advance:
        model = trainer.train(trainer.examples, name, advance)
    trained_on = {"source": source.description, **model.card.trained_on}
    told = {
        "scores": scores and Scores(**scores),
        "trained_on": trained_on,
        "clinic_id": source.clinic_id,
    }
    return replace(model, card=model.card.model_copy(update=told))


def evaluate(trainer: Trainer, split: Split) -> dict[str, Any]:
    folds, trials = evaluation.folds(trainer.examples, split), []
    with _progress(f"Holding out by {split}", len(folds)) as advance:
        for held_out in folds:
            trials += evaluation.trials_of(trainer, held_out, advance)[1]
    return evaluation.report(trainer, split, trials)


@contextmanager
def _progress(title: str, trainings: int) -> Iterator[Callable[[float], None]]:
    """A bar on a terminal; in a log, a line for each training."""
    console = Console(stderr=True)
    with Progress(
        console=console, transient=True, auto_refresh=False, disable=not console.is_terminal
    ) as bar:
        task, finished = bar.add_task(title, total=trainings), 0

        def advance(share: float) -> None:
            nonlocal finished
            bar.update(task, completed=finished + share, refresh=True)
            finished += share == 1
            if share == 1 and not console.is_terminal:
                console.print(f"{title}: {finished} of {trainings}")

        yield advance


def draw(report: dict[str, Any], outputs: Outputs) -> Path:
    """The confusion matrix, shaded by each exercise's share of windows."""
    from matplotlib.figure import Figure

    names, counts = list(map(printable, report["by_exercise"])), np.array(report["confusion"])
    shares = counts / np.maximum(counts.sum(axis=1, keepdims=True), 1)
    inches = 3.5 + 0.5 * len(names)
    figure = Figure(figsize=(inches, inches), layout="constrained")
    axes = figure.subplots()
    axes.imshow(shares, cmap="Blues", vmin=0, vmax=1)
    for (row, column), count in np.ndenumerate(counts):
        shade = "white" if shares[row, column] > 0.5 else "black"
        axes.text(column, row, str(count or ""), ha="center", va="center", color=shade)
    axes.set_xticks(range(len(names)), names, rotation=45, ha="right", parse_math=False)
    axes.set_yticks(range(len(names)), names, parse_math=False)
    axes.set(xlabel="Named as", ylabel="Was")
    figure.suptitle(f"Windows of {report['window_s']:g} s, held out by {report['split']}")
    stem = "-".join(["confusion", report["split"], f"{report['window_s']:g}s", *report["channels"]])
    path = outputs.path_for(Path(f"{stem}.png"), ".png")
    with replacing(path) as file, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        figure.savefig(file, format="png", dpi=110)
    return path
