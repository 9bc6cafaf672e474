"""Who needs the therapist today, why, and who comes first."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import timedelta
from typing import Literal

from homereach.outcomes.alerts import AlertKind
from homereach.outcomes.progress.headline import Headline

# After this, a patient without a device is taken to have none on purpose.
NEW_FOR = timedelta(days=14)

ReasonKind = AlertKind | Literal["resting", "goal_steps", "no_device"]

# Possible harm, then a loss of ground, then a loss of contact, then paperwork.
_BY_URGENCY: tuple[ReasonKind, ...] = (
    AlertKind.PROBLEM,
    AlertKind.OVEREXTENSION,
    AlertKind.PAIN,
    "resting",
    AlertKind.DECLINE,
    AlertKind.COMPENSATION,
    AlertKind.MISSED_DAYS,
    AlertKind.SILENT_DEVICE,
    AlertKind.UNDELIVERABLE,
    AlertKind.POOR_DATA,
    AlertKind.SIDES_IN_QUESTION,
    "goal_steps",
    "no_device",
)
_GOOD_NEWS = (AlertKind.GOAL_REACHED,)
_BY_NEWS_VALUE = (
    Headline.WORSE,
    Headline.BETTER,
    Headline.NO_DETECTABLE_CHANGE,
    Headline.TOO_LITTLE_DATA,
)


@dataclass(frozen=True, slots=True)
class Reason:
    kind: ReasonKind
    message: str
    alert_id: str | None = None


@dataclass(frozen=True, slots=True)
class Trend:
    headline: Headline = Headline.TOO_LITTLE_DATA
    exercise: str | None = None
    change_deg: float | None = None
    mdc_deg: float | None = None


def reasons(
    alerts: Iterable[Reason], pending_steps: int, awaits_device: bool, is_resting: bool = False
) -> list[Reason]:
    """The most urgent first. `alerts` are those that stand and have not been acknowledged."""
    found = [each for each in alerts if each.kind not in _GOOD_NEWS]
    if is_resting:
        found.append(Reason("resting", "An exercise rests until you let it go on."))
    if pending_steps:
        steps = "A goal step waits" if pending_steps == 1 else f"{pending_steps} goal steps wait"
        found.append(Reason("goal_steps", f"{steps} for your approval."))
    if awaits_device:
        found.append(Reason("no_device", "Newly enrolled, and has no device yet."))
    return sorted(found, key=_urgency)


def good_news(alerts: Iterable[Reason]) -> list[Reason]:
    return [each for each in alerts if each.kind in _GOOD_NEWS]


def rank(own: Sequence[Reason]) -> int:
    """Lower comes first. It goes by the worst reason alone, so that rows seldom change places."""
    return min(map(_urgency, own), default=len(_BY_URGENCY))


def trend(by_exercise: Iterable[Trend]) -> Trend:
    """A loss in one exercise is not hidden by a gain in another."""

    def news_value(each: Trend) -> tuple[int, float]:
        return _BY_NEWS_VALUE.index(each.headline), -abs(each.change_deg or 0)

    return min(by_exercise, key=news_value, default=Trend())


def _urgency(reason: Reason) -> int:
    return _BY_URGENCY.index(reason.kind)
