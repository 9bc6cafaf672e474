"""`homereach inspect`: what a file holds, and what is wrong with it."""

from pathlib import Path

import typer

from homereach.cli.analyze.batch import AsJson, Files, Rate, Result, report_each

app = typer.Typer()

_SIGNALS = {
    "acc": "accelerometer",
    "gyr": "gyroscope",
    "mag": "magnetometer",
    "quat": "quaternions",
    "flex": "flex sensors",
}


@app.command()
def inspect(files: Files, rate_hz: Rate = None, as_json: AsJson = False) -> None:
    """Say what recordings hold, and what is wrong with them."""
    from homereach.cli.progress_bars import progress_bar
    from homereach.formats.summary import summarise

    def summary(file: Path) -> Result:
        with progress_bar(file.name) as show:
            return summarise(file, rate_hz, show)

    report_each(files, summary, _describe, as_json=as_json)


def _describe(result: Result) -> str:
    start = f"from {result['start']}" if result["start"] else "without a date"
    lines = [f"{result['format']}, {start}"]
    for name, own in result["sensors"].items():
        signals = ", ".join(_SIGNALS[signal] for signal in own["signals"])
        lines.append(
            f"  {name}: {own['samples']:,} samples at {own['rate_hz']:.4g} Hz "
            f"over {own['duration_s']:,.1f} s; {signals}"
        )
    return "\n".join(lines)
