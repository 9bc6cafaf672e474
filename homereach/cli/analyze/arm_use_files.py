"""The work of `analyze arm-use`, apart from the command so that `--help` need not import it."""

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path

from homereach.cli.analyze.batch import Result, naming
from homereach.cli.progress_bars import progress_bar
from homereach.errors import HomereachError
from homereach.formats.acceleration import read_acceleration
from homereach.motion.arm_use import forearm, sides, stillness
from homereach.motion.arm_use.choices import ALGORITHM_VERSION, BETA_G, Axis, Method
from homereach.motion.arm_use.pairs import Arm, Pairs
from homereach.motion.arm_use.recordings import Pieces, Reduced, reduce_recording
from homereach.motion.arm_use.sums import Sums

SHORTEST_REST_S = 10
MOST_AT_REST_G = 0.3


@dataclass(frozen=True)
class ArmFile:
    path: Path
    sensor: str | None = None
    axis: Axis | None = None


@dataclass(frozen=True)
class Options:
    method: Method | None
    beta_g: float | None
    rest: Path | None
    delta: float
    rate_hz: float | None
    out: Path | None


def analyze(files: Sequence[ArmFile], options: Options) -> Result:
    """`files` are the affected arm's and the other's."""
    warnings: list[str] = []
    beta_g = _beta_g(options, warnings)
    method = options.method or _usual_method(files, options)
    arms, details = [], {}
    for role, file in zip(("affected", "unaffected"), files, strict=True):
        arm, details[role] = _arm(file, options, method, beta_g, warnings)
        arms.append(arm)
    pairs = Pairs.of(*arms)
    if not pairs:
        raise HomereachError(_why_no_pairs(details))
    sums = Sums.of(pairs, beta_g, options.delta)
    if 2 * sums.worn_s < max(len(arm.second) for arm in arms):
        warnings.append("For most of the time only one sensor was worn, and that time is left out.")
    if sides.seem_swapped(sums):
        warnings.append("The affected arm moved more than the other. Are the two files swapped?")
    outputs = []
    if options.out:
        from homereach.cli.analyze import arm_use_plot  # Matplotlib is slow to import

        inputs = [*(file.path for file in files), *filter(None, [options.rest])]
        outputs = arm_use_plot.write(options.out, inputs, pairs, beta_g, options.delta)
    return {
        **asdict(sums.measures),
        "worn_s": sums.worn_s,
        "method": method.value,
        "beta_g": beta_g,
        "delta": options.delta,
        **details,
        "algorithm_version": ALGORITHM_VERSION,
        "outputs": outputs,
        "warnings": list(dict.fromkeys(warnings)),
    }


def _beta_g(options: Options, warnings: list[str]) -> float:
    for name, value in (("--beta", options.beta_g), ("--delta", options.delta)):
        if value is not None and not 0 < value < math.inf:
            raise HomereachError(f"{name} must be a number above 0.")
    if options.rest is None:
        return options.beta_g or BETA_G
    if options.beta_g:
        raise HomereachError("Give either --beta or --rest.")
    seconds = _reduced(ArmFile(options.rest), options, warnings, with_gmac=False).seconds
    with naming(options.rest):
        if len(seconds) < SHORTEST_REST_S:
            raise HomereachError(f"A recording at rest must last {SHORTEST_REST_S} s or more.")
        if (beta_g := stillness.beta_at_rest_g(seconds)) > MOST_AT_REST_G:
            raise HomereachError(
                f"The sensor was not at rest: the threshold would be {beta_g:.2f} g."
            )
    return beta_g


def _usual_method(files: Sequence[ArmFile], options: Options) -> Method:
    def on_a_wrist(file: ArmFile) -> bool:
        with naming(file.path):
            # A pipe can be read only once.
            pieces = read_acceleration(file.path, file.sensor, options.rate_hz, [])
            return file.path.is_file() and next(pieces).sensor.endswith("wrist")

    wanted = any(file.axis for file in files) or all(map(on_a_wrist, files))
    return Method.GMAC if wanted else Method.THRESHOLD


def _arm(
    file: ArmFile, options: Options, method: Method, beta_g: float, warnings: list[str]
) -> tuple[Arm, Result]:
    reduced = _reduced(file, options, warnings, with_gmac=method is Method.GMAC)
    seconds, axis = reduced.seconds, None
    if method is Method.GMAC and not (
        axis := file.axis or forearm.found_axis(forearm.hanging_s(seconds))
    ):
        axis = forearm.guessed_axis(seconds)
        warnings.append(
            f"{file.path}: The arm hardly hung, so the axis towards the hand is a guess ({axis}), "
            "and so are the shares of use. Give it with --affected-axis and --unaffected-axis."
        )
    arm = Arm.of(seconds, beta_g, axis)
    return arm, {
        "file": file.path,
        "from_s": int(seconds.second[0]),
        "until_s": int(seconds.second[-1]) + 1,
        "recorded_s": len(seconds),
        "worn_s": len(arm.second),
        "axis": axis,
        "correction": asdict(reduced.correction) if reduced.correction else None,
    }


def _reduced(file: ArmFile, options: Options, warnings: list[str], *, with_gmac: bool) -> Reduced:
    found: list[str] = []

    def read() -> Pieces:
        for piece in read_acceleration(file.path, file.sensor, options.rate_hz, found):
            show(piece.share_read)
            yield piece.time_s, piece.acc

    with naming(file.path), progress_bar(file.path.name) as show:
        reduced = reduce_recording(read, with_gmac=with_gmac)
    warnings.extend(f"{file.path}: {warning}" for warning in found)
    if reduced.left_out:
        warnings.append(f"{file.path}: Left out {reduced.left_out} faulty or repeated samples.")
    return reduced


def _why_no_pairs(details: dict[str, Result]) -> str:
    for arm in details.values():
        if not arm["worn_s"]:
            return f"{arm['file']}: The sensor lay still throughout, so it was not worn."
    spans = " and ".join(f"from {arm['from_s']} to {arm['until_s']} s" for arm in details.values())
    return f"The sensors were never worn together. Do they share a clock? They run {spans}."
