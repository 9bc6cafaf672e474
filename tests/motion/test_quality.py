import json
from dataclasses import asdict, replace

import numpy as np
import pytest
from seglearn.datasets import load_watch

from homereach.motion.calibration import Quality, Verdict, find_calibration
from homereach.motion.joints import joint_angles
from homereach.motion.quality import Code, Figure, Severity, assess_quality
from homereach.motion.recording import Recording, Track
from homereach.motion.session import Known, measure_session
from homereach.motion.units import GRAVITY_MS2
from homereach.simulate.arm import PERFECT, Posture, Wear, scripts, simulate

COUNT, RANGE, JOINT_ANGLES = Figure
SCRIPT = scripts.calibration() + scripts.repetitions(Posture(shoulder_abduction=90), 5, move_s=0.7)


@pytest.fixture(scope="module")
def watch():
    return [
        Track.from_samples(np.arange(len(x)) / 50, 50, x[:, :3] * GRAVITY_MS2, x[:, 3:])
        for x in load_watch()["X"]
    ]


@pytest.fixture(scope="module")
def session():
    return simulate(SCRIPT).recording


@pytest.fixture(scope="module")
def calibration(session):
    return find_calibration(session, "right")


@pytest.fixture
def forearm(session):
    return session.tracks["forearm"]


def changed(track, rows=slice(None), **signals):
    kept = {name: values[rows] for name, values in (track.signals | signals).items()}
    return Track.from_samples(track.time_s[rows], track.rate_hz, **kept)


def doubts(track, **options):
    report = assess_quality(Recording({"forearm": track}), **options)
    return {finding.code: set(finding.doubts) for finding in report.findings}


def test_clean_real_recordings_raise_no_alarm(watch):
    assert [doubts(track) for track in watch] == [{}] * 140


def test_a_clean_session_has_no_findings(session, calibration):
    joints = joint_angles(session, calibration)
    assert assess_quality(session, calibration=calibration, joints=joints).findings == ()


def test_a_faultless_sensor_at_rest_is_not_stuck():
    assert assess_quality(simulate(SCRIPT, wear=PERFECT).recording).findings == ()


@pytest.mark.parametrize(("lost", "figures"), [(25, {COUNT}), (800, {COUNT, RANGE})])
def test_a_gap_puts_the_count_in_doubt_and_a_long_one_the_range(forearm, lost, figures):
    assert doubts(changed(forearm, np.r_[:100, 100 + lost : len(forearm)])) == {Code.GAP: figures}


def test_scraps_between_gaps_count_as_missing(forearm):
    (finding,) = assess_quality(
        Recording({"forearm": changed(forearm, np.r_[:101, 150:170, 250:1001])})
    ).findings
    assert finding.message.startswith("3.0 s of 20 s are missing, in 1 gap.")


def test_samples_missing_at_the_end_show_against_the_sessions_span(forearm):
    assert doubts(forearm, span_s=(-0.5, forearm.time_s[-1] + 0.5)) == {}
    assert doubts(forearm, span_s=(0, forearm.time_s[-1] + 5)) == {Code.GAP: {COUNT}}


def test_a_sensor_that_sent_nothing_is_severe():
    silent = Recording({"forearm": Track.from_samples([], 50)})
    assert [f.severity for f in assess_quality(silent, span_s=(0, 9)).findings] == [Severity.SEVERE]


@pytest.mark.parametrize(
    ("kept", "expected"),
    [
        (lambda n: n % 100 > 0, {}),
        (lambda n: n % 10 > 0, {Code.SCATTERED_LOSS: set()}),
        (lambda n: n % 2 == 0, {Code.SCATTERED_LOSS: {RANGE}}),
        (lambda n: n % 8 == 0, {Code.LOW_RATE: {RANGE}}),
    ],
)
def test_scattered_loss_is_judged_by_how_much_is_left(forearm, kept, expected):
    assert doubts(changed(forearm, kept(np.arange(len(forearm))))) == expected


@pytest.mark.parametrize(
    "stamp", [lambda n: 0.021 * n, lambda n: 0.08 * (n // 4) + 0.002 * (n % 4)]
)
def test_a_slow_clock_or_stamps_in_bursts_are_no_loss(forearm, stamp):
    time_s = stamp(np.arange(len(forearm)))
    assert doubts(Track.from_samples(time_s, 50, **forearm.signals)) == {}


@pytest.mark.parametrize("unevenness", [0, 2e-4])
def test_a_clipped_gyroscope_puts_the_range_in_doubt(watch, unevenness):
    limit, rng = np.radians(125), np.random.default_rng(0)
    brisk = [track for track in watch if np.sum(np.abs(track.gyr) > 1.2 * limit) > 20]
    assert len(brisk) > 50
    for track in brisk:
        gyr = track.gyr.clip(-limit, limit) * rng.normal(1, unevenness, track.gyr.shape)
        assert doubts(changed(track, gyr=gyr)) == {Code.GYROSCOPE_SATURATED: {RANGE}}


def test_a_smooth_peak_is_not_clipped_at_any_rate(forearm):
    for rate_hz in (25, 50, 120, 400, 1000):
        time_s = np.arange(10 * rate_hz) / rate_hz
        gyr = np.outer(np.sin(5 * time_s), [4, 1, 0.5])
        assert doubts(Track.from_samples(time_s, rate_hz, gyr=gyr)) == {}


def test_a_knock_past_the_accelerometers_range_is_only_noted(forearm):
    acc = forearm.acc.copy()
    acc[500:504, 0] = 2 * GRAVITY_MS2
    assert doubts(changed(forearm, acc=acc)) == {Code.ACCELEROMETER_SATURATED: set()}


def test_a_repeated_reading_is_a_stuck_sensor(forearm):
    acc, gyr = forearm.acc.copy(), forearm.gyr.copy()
    acc[500:600], gyr[500:600] = acc[500], gyr[500]
    assert doubts(changed(forearm, acc=acc, gyr=gyr)) == {Code.SENSOR_STUCK: {COUNT, RANGE}}


def test_a_gyroscope_that_reports_nothing_is_found(forearm):
    assert doubts(changed(forearm, gyr=0 * forearm.gyr)) == {Code.GYROSCOPE_SILENT: {COUNT, RANGE}}


def test_an_accelerometer_off_its_scale_is_found(forearm):
    assert doubts(changed(forearm, acc=1.15 * forearm.acc)) == {
        Code.ACCELEROMETER_OFF_SCALE: {RANGE}
    }


def test_iron_is_noted():
    report = assess_quality(simulate(scripts.drinking(), wear=Wear(iron=3)).recording)
    assert {finding.code for finding in report.findings} == {Code.MAGNETIC_DISTURBANCE}


def test_a_fault_touches_only_the_figures_that_its_sensor_gave(session, calibration):
    hand = session.tracks["hand"]
    spoilt = Recording(session.tracks | {"hand": changed(hand, gyr=0 * hand.gyr)})
    joints = joint_angles(session, calibration)
    assert assess_quality(spoilt, counted_with=["upper_arm"]).doubtful == set()
    report = assess_quality(spoilt, counted_with=["upper_arm"], joints=joints)
    assert report.doubtful == {JOINT_ANGLES}
    reason = next(each.message for each in report.findings if JOINT_ANGLES in each.doubts)
    assert reason.startswith("Hand: ")
    assert json.loads(json.dumps(asdict(report)))["findings"][0]["code"] == "gyroscope_silent"


@pytest.mark.parametrize(("verdict", "figures"), [("fair", set()), ("redo", {JOINT_ANGLES})])
def test_a_calibrations_verdict_and_advice_are_passed_on(session, calibration, verdict, figures):
    judged = replace(calibration, quality=Quality(Verdict(verdict), ("Keep still.",)))
    (finding,) = assess_quality(session, calibration=judged).findings
    assert set(finding.doubts) == figures
    assert finding.message.endswith("Keep still.")


def test_an_elbow_that_bends_backwards_is_impossible(session, calibration):
    joints = joint_angles(session, calibration)
    backwards = joints.angles_deg | {"elbow_flexion": -joints.angles_deg["elbow_flexion"]}
    (finding,) = assess_quality(session, joints=replace(joints, angles_deg=backwards)).findings
    assert (finding.code, finding.doubts) == (Code.IMPOSSIBLE_ANGLE, (JOINT_ANGLES,))
    assert finding.message.startswith("Elbow flexion came out at -")


def test_movements_that_are_each_different_are_no_sure_count():
    raises = [
        scripts.repetitions(Posture(**{angle: deg}), 1, move_s=move_s, rest_s=1)
        for angle, deg, move_s in (
            ("shoulder_abduction", 90, 1.0),
            ("shoulder_abduction", 50, 1.0),
            ("shoulder_abduction", 85, 2.5),
            ("shoulder_abduction", 48, 2.5),
        )
    ]
    for script, doubtful in ((sum(raises[1:], raises[0]), {COUNT, RANGE}), (raises[0] * 4, set())):
        one_sensor = Recording({"forearm": simulate(script).recording.tracks["forearm"]})
        measures = measure_session(one_sensor, Known("right"))
        assert (measures.count.reps > 1, measures.doubtful) == (True, doubtful)
