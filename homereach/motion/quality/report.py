"""Every check on every sensor, held against the figures that the sensor gave."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace

from homereach.motion.body.segments import SEGMENTS
from homereach.motion.calibration import Calibration
from homereach.motion.joints import JointAngles
from homereach.motion.quality import anatomy, loss, sensor_faults
from homereach.motion.quality.findings import Figure, Finding, QualityReport, Severity
from homereach.motion.quality.saturation import saturation
from homereach.motion.recording import Recording, Track

_CHECKS = (
    loss.thinning,
    saturation,
    sensor_faults.stuck,
    sensor_faults.silent_gyroscope,
    sensor_faults.off_scale,
    sensor_faults.magnetic_disturbance,
)


def assess_quality(
    recording: Recording,
    *,
    counted_with: Collection[str] | None = None,
    calibration: Calibration | None = None,
    joints: JointAngles | None = None,
    span_s: tuple[float, float] | None = None,
    also: Iterable[Finding] = (),
) -> QualityReport:
    """`counted_with` names the sensors that gave count and range; by default, all of them.

    `span_s` is the session's start and end, which show samples missing at its very ends.
    """
    findings = list(also)
    span_s = span_s or _span_s(recording)
    for sensor, track in recording.tracks.items():
        gave = {Figure.JOINT_ANGLES} if joints is not None and sensor in SEGMENTS else set()
        if counted_with is None or sensor in counted_with:
            gave |= {Figure.COUNT, Figure.RANGE}
        label = f"{sensor.replace('_', ' ').capitalize()}: " if len(recording.tracks) > 1 else ""
        findings += [_of_sensor(each, sensor, label, gave) for each in _faults(track, span_s)]
    if calibration is not None:
        findings += anatomy.calibration_faults(calibration)
    if joints is not None:
        findings += anatomy.angle_faults(joints)
    return QualityReport(tuple(sorted(findings, key=lambda f: -list(Severity).index(f.severity))))


def _span_s(recording: Recording) -> tuple[float, float]:
    tracks = [track for track in recording.tracks.values() if len(track)]
    return (
        min((float(track.time_s[0]) for track in tracks), default=0.0),
        max((float(track.time_s[-1]) for track in tracks), default=0.0),
    )


def _faults(track: Track, span_s: tuple[float, float]) -> Iterator[Finding]:
    yield from loss.gaps(track, span_s)
    if len(track) > 1:
        for check in _CHECKS:
            yield from check(track)


def _of_sensor(finding: Finding, sensor: str, label: str, gave: Collection[Figure]) -> Finding:
    doubts = tuple(figure for figure in finding.doubts if figure in gave)
    severity = finding.severity if doubts else Severity.NOTE
    message = label + finding.message
    return replace(finding, sensor=sensor, message=message, doubts=doubts, severity=severity)
