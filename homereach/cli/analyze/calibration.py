"""The options and the calibration step of the commands that work on joint angles."""

import os
from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from homereach.cli.analyze.batch import Result, naming
from homereach.errors import HomereachError
from homereach.motion.body.segments import Movement, Pose, Side

if TYPE_CHECKING:
    from homereach.motion.calibration import Calibration
    from homereach.motion.joints import JointAngles
    from homereach.motion.recording import Recording

SideOption = Annotated[
    Side, typer.Option("--side", case_sensitive=False, help="The arm that wears the sensors.")
]
PoseFile = Annotated[
    Path | None,
    typer.Option(
        "--pose",
        metavar="FILE",
        readable=False,
        help="A recording of the still pose. Without it, each FILE must hold its own calibration.",
    ),
]
MovementFiles = Annotated[
    list[str] | None,
    typer.Option(
        "--movement",
        metavar="NAME=FILE",
        help=f"A recording of a calibration movement: {', '.join(Movement)}. May be repeated.",
    ),
]
PoseKind = Annotated[
    Pose | None,
    typer.Option("--pose-kind", help="How the arm rested. The movements usually show it."),
]


class Calibrator:
    """Calibrates once from the files that the options name, or else anew from each recording."""

    def __init__(
        self,
        side: Side,
        pose: Path | None,
        movements: Sequence[str] | None,
        kind: Pose | None = None,
        rate_hz: float | None = None,
    ) -> None:
        self._side, self._pose, self._kind, self._rate_hz = side, pose, kind, rate_hz
        self._movements = _parse_movements(movements or ())
        if self._movements and pose is None:
            raise typer.BadParameter("it needs --pose as well.", param_hint="--movement")

    @property
    def files(self) -> list[Path]:
        """What it reads, and no result may overwrite."""
        return [self._pose, *self._movements.values()] if self._pose else []

    def measure(self, recording: "Recording") -> "tuple[JointAngles, Calibration]":
        from homereach.motion.joints import joint_angles

        calibration = self._from_files or self._found_in(recording)
        if isinstance(calibration, str):
            raise HomereachError(calibration)
        joints = joint_angles(recording, calibration)
        if not joints.angles_deg:
            causes = " ".join([*joints.warnings, *calibration.quality.advice])
            raise HomereachError(
                "No joint angle can be measured: that takes a calibrated sensor on the chest or "
                f"the upper arm, or on both the forearm and the hand. {causes}".strip()
            )
        return joints, calibration

    @cached_property
    def _from_files(self) -> "Calibration | str | None":
        """The calibration, or why there is none: every file that needed it is told so."""
        from homereach.motion.calibration import calibrate

        if self._pose is None:
            return None
        try:
            movements = {name: self._read(file) for name, file in self._movements.items()}
            return calibrate(self._read(self._pose), movements, self._side, self._kind)
        except HomereachError as error:
            return str(error)

    def _found_in(self, recording: "Recording") -> "Calibration | str":
        from homereach.motion.calibration import find_calibration

        return find_calibration(recording, self._side, kind=self._kind) or (
            "The recording holds no calibration (a still pose, then at least two of the "
            "calibration movements). Give one with --pose and --movement."
        )

    def _read(self, file: Path) -> "Recording":
        from homereach.formats import read_recording

        with naming(file):
            return read_recording(file, self._rate_hz)


def trust_report(
    recording: "Recording", joints: "JointAngles", calibration: "Calibration"
) -> Result:
    """The part of a result that says how far its angles can be trusted."""
    advice = [f"For a better calibration: {advice}" for advice in calibration.quality.advice]
    return {
        "calibration": calibration.to_json(),
        "assumptions": joints.assumptions,
        "warnings": [*recording.all_warnings, *joints.warnings, *advice],
    }


def _parse_movements(options: Sequence[str]) -> Mapping[str, Path]:
    movements = {}
    for option in options:
        name, _, file = option.partition("=")
        if name not in set(Movement) or not file:
            fault = f"{option!r} is not NAME=FILE with a NAME out of {', '.join(Movement)}."
            raise typer.BadParameter(fault, param_hint="--movement")
        if name in movements:
            raise typer.BadParameter(f"{name} is given twice.", param_hint="--movement")
        # A shell does not expand a tilde in the middle of a word.
        movements[name] = Path(os.path.expanduser(file))  # noqa: PTH111 (Path's raises on ~name)
    return movements
