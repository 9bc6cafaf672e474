"""`homereach model`: training, evaluating and listing the models that name exercises."""

import json
from pathlib import Path
from typing import Annotated

import typer

from homereach.cli.analyze.batch import printable
from homereach.cli.model import options, words
from homereach.cli.model.options import AsJson, Clinic, Index, Seed, Seglearn, Steps
from homereach.learn.choices import STEPS, WINDOW_S, Group, Split

app = typer.Typer(help="Train and evaluate models that name exercises.", no_args_is_help=True)


@app.command()
def train(
    out: Annotated[
        Path, typer.Option(metavar="DIR", help="The model is written to DIR/<name>-<version>.")
    ],
    index: Index = None,
    clinic: Clinic = None,
    kit: options.Kit = None,
    seglearn: Seglearn = False,
    name: Annotated[str, typer.Option(callback=options.checked_name)] = "model",
    window_s: options.Window = WINDOW_S,
    without: options.Without = None,
    score: Annotated[bool, typer.Option(help="Evaluate first, for the model's card.")] = True,
    steps: Steps = STEPS,
    seed: Seed = 0,
    as_json: AsJson = False,
) -> None:
    """Train a model, and write it as float and int8 TensorFlow Lite with its card."""
    from homereach.cli.analyze.outputs import Outputs
    from homereach.cli.model import runs
    from homereach.learn.training.trainer import Recipe, Trainer

    source = options.read(index, clinic, kit, seglearn)
    trainer = Trainer(source.examples, Recipe(window_s, tuple(without or ()), steps, seed))
    Outputs(out, [])  # or a folder that cannot be made would show only after the training
    model = runs.train(trainer, name, source, score=score)
    folder = out / model.id.replace("@", "-")
    model.save(folder)
    result = model.summary() | {"folder": str(folder), "warnings": trainer.warnings}
    _print(result, words.of_model(result), as_json)


@app.command()
def evaluate(
    index: Index = None,
    clinic: Clinic = None,
    kit: options.Kit = None,
    seglearn: Seglearn = False,
    split: Annotated[
        Split, typer.Option(help="Hold out each person, or a fifth of the recordings, in turn.")
    ] = Split.PERSON,
    windows_s: options.Windows = None,
    without: options.Without = None,
    each_group: Annotated[
        bool, typer.Option("--each-group", help="Also leave out each group of channels in turn.")
    ] = False,
    plot: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Draw each confusion matrix into DIR.")
    ] = None,
    steps: Steps = STEPS,
    seed: Seed = 0,
    as_json: AsJson = False,
) -> None:
    """Train on a part of the recordings and test on the rest, for each part in turn."""
    from homereach.cli.analyze.outputs import Outputs
    from homereach.cli.model import runs
    from homereach.learn.examples import shared_layout
    from homereach.learn.training.trainer import Recipe, Trainer

    examples, always = options.read(index, clinic, kit, seglearn).examples, tuple(without or ())
    groups = shared_layout(examples).without(always).groups
    in_turn = [(*always, Group(each)) for each in groups] if each_group and groups[1:] else []
    outputs = plot and Outputs(plot, [])
    for window_s in dict.fromkeys(windows_s or [WINDOW_S]):
        for left_out in (always, *in_turn):
            trainer = Trainer(examples, Recipe(window_s, left_out, steps, seed))
            report = runs.evaluate(trainer, split) | {"warnings": trainer.warnings}
            if outputs:
                report["plot"] = str(runs.draw(report, outputs))
            _print(report, words.of_evaluation(report), as_json)


@app.command("list")
def listing(models_dir: options.ModelsDir = None, as_json: AsJson = False) -> None:
    """Show each model's card, in the order in which they are tried."""
    from homereach.learn.model import installed

    for model in installed(models_dir):
        _print(model.summary(), words.of_model(model.summary()), as_json)


def _print(result: words.Result, text: str, as_json: bool) -> None:
    warnings = "".join(f"\n  warning: {each}" for each in result.get("warnings", ()))
    typer.echo(json.dumps(result, allow_nan=False) if as_json else printable(text + warnings))
