"""`homereach analyze arm-use`."""

from pathlib import Path
from typing import Annotated

import typer

from homereach.cli.analyze.batch import AsJson, Rate, Result, report_each
from homereach.motion.arm_use.choices import DELTA, Axis, Method

app = typer.Typer()

_Sensor = Annotated[
    str | None, typer.Option(metavar="NAME", help="Which sensor, in a file that has several.")
]
_Axis = Annotated[
    Axis | None,
    typer.Option(help="For GMAC, the axis from elbow to hand; else found from the hanging arm."),
]


@app.command("arm-use")
def arm_use(
    affected: Annotated[Path, typer.Argument(readable=False, help="The affected arm's recording.")],
    unaffected: Annotated[
        Path, typer.Argument(readable=False, help="The other arm's, on the same clock.")
    ],
    method: Annotated[
        Method | None,
        typer.Option(help="By default GMAC where the columns name a wrist, else the threshold."),
    ] = None,
    beta_g: Annotated[
        float | None, typer.Option("--beta", metavar="G", help="The threshold of use; 0.1 g.")
    ] = None,
    rest: Annotated[
        Path | None,
        typer.Option(readable=False, help="Take the threshold from this recording at rest."),
    ] = None,
    delta: Annotated[float, typer.Option(help="The widest log ratio of two-handed use.")] = DELTA,
    affected_axis: _Axis = None,
    unaffected_axis: _Axis = None,
    affected_sensor: _Sensor = None,
    unaffected_sensor: _Sensor = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write a plot and a table by the hour here.")
    ] = None,
    rate_hz: Rate = None,
    as_json: AsJson = False,
) -> None:
    """Measure how much each arm was used, from a recording of each."""

    def analyze(_: Path) -> Result:
        from homereach.cli.analyze import arm_use_files as files

        arms = (
            files.ArmFile(affected, affected_sensor, affected_axis),
            files.ArmFile(unaffected, unaffected_sensor, unaffected_axis),
        )
        return files.analyze(arms, files.Options(method, beta_g, rest, delta, rate_hz, out))

    report_each([affected], analyze, _describe, as_json=as_json)


def _describe(result: Result) -> str:
    def shown(name: str, pattern: str) -> str:
        return "none" if result[name] is None else pattern.format(result[name])

    hours, seconds = divmod(result["worn_s"], 3600)
    lines = [
        f"both worn for {hours} h {seconds // 60} min {seconds % 60} s ({result['method']})",
        f"affected arm in use       {shown('affected_use_share', '{:.1%}')}",
        f"both arms together        {shown('bilateral_use_share', '{:.1%}')}",
        f"intensity, affected arm   {shown('affected_intensity_g', '{:.3f} g')}",
        f"intensity, both arms      {shown('bilateral_intensity_g', '{:.3f} g')}",
        f"log ratio of intensity    {shown('log_intensity_ratio', '{:.2f}')}",
        f"log ratio of use          {shown('log_use_ratio', '{:.2f}')}",
        *(f"written: {path}" for path in result["outputs"]),
    ]
    return "\n  ".join(lines)
