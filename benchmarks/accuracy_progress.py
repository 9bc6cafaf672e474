"""How often the weekly headline claims a change that is not there, and how soon it finds one.

The patients are simulated daily ranges. The baseline holds the latest day against the first,
with the default minimal detectable change.
"""

import math
from collections.abc import Callable
from datetime import date, timedelta

import numpy as np

from homereach.outcomes.progress.course import Course, Measure, Range
from homereach.outcomes.progress.headline import Headline
from homereach.outcomes.progress.noise import Noise

PATIENTS, WEEKS = 200, 16
MONDAY = date(2026, 1, 5)
MEASURE = Measure("lift", "joint", "shoulder_flexion")
Gain = Callable[[np.ndarray], np.ndarray]  # degrees, from weeks


def patient(
    seed: int, gain: Gain, sd_deg: float, carried: float = 0.3, days_a_week: float = 5
) -> list[Range]:
    """`carried` is the correlation of neighbouring days. One day in thirty is far off."""
    random, days = np.random.default_rng(seed), np.arange(7 * WEEKS)
    noise = random.normal(size=len(days))
    for day in days[1:]:
        noise[day] = carried * noise[day - 1] + math.sqrt(1 - carried**2) * noise[day]
    noise[random.random(len(days)) < 1 / 30] -= 4
    ranges_deg = 90 + gain(days / 7) + sd_deg * noise
    done = days[random.random(len(days)) < days_a_week / 7]
    return [Range(MEASURE, MONDAY + timedelta(int(day)), ranges_deg[day]) for day in done]


def ours(ranges: list[Range]) -> dict[date, Headline]:
    return {monday: week.headline for monday, week in Course(ranges, {}).weeks().items()}


def baseline(ranges: list[Range]) -> dict[date, Headline]:
    weeks = {}
    for _, day, range_deg in ranges[1:]:
        change_deg = range_deg - ranges[0].range_deg
        changed = Headline.BETTER if change_deg > 0 else Headline.WORSE
        noise = abs(change_deg) <= Noise().mdc_deg()
        weeks[day - timedelta(day.weekday())] = Headline.NO_DETECTABLE_CHANGE if noise else changed
    return weeks


def false_share(courses: list[dict[date, Headline]]) -> str:
    given = [h for weeks in courses for h in weeks.values() if h != Headline.TOO_LITTLE_DATA]
    return f"{np.mean([h != Headline.NO_DETECTABLE_CHANGE for h in given]):.1%}"


def weeks_until(courses: list[dict[date, Headline]], wanted: Headline, from_week: int) -> str:
    waits = []
    for weeks in courses:
        found = (
            (day - MONDAY).days // 7 + 1 - from_week for day, h in weeks.items() if h == wanted
        )
        waits.append(next((wait for wait in found if wait > 0), math.inf))
    middle, late = np.percentile(waits, [50, 90], method="higher")
    return f"{middle:g} ({late:g})".replace("inf", f"over {WEEKS - from_week}")


def main() -> None:
    print("| steady patients: weekly verdicts that claim a change | baseline | Homereach |")
    print("| --- | --- | --- |")
    steady = [
        (3, 0.3, 5),
        (5, 0.3, 5),
        (5, 0.3, 2),
        (5, 0.7, 7),
        (10, 0.3, 5),
        (10, 0.5, 7),
        (10, 0.7, 7),
    ]
    for sd_deg, carried, days in steady:
        people = [patient(seed, np.zeros_like, sd_deg, carried, days) for seed in range(PATIENTS)]
        shares = (false_share(list(map(judge, people))) for judge in (baseline, ours))
        print(
            f"| SD {sd_deg}°, correlation {carried}, {days} days a week |", " | ".join(shares), "|"
        )

    print("\n| weeks until a change is found: median (90th percentile) | baseline | Homereach |")
    print("| --- | --- | --- |")
    changes: list[tuple[str, Gain, Headline, int]] = [
        ("gaining 3° a week", lambda weeks: 3 * weeks, Headline.BETTER, 0),
        ("losing 3° a week", lambda weeks: -3 * weeks, Headline.WORSE, 0),
        (
            "losing 4° a week after gaining 30°",
            lambda weeks: np.interp(weeks, [0, 6, 16], [0, 30, -10]),
            Headline.WORSE,
            6,
        ),
        ("losing 20° at once", lambda weeks: -20.0 * (weeks >= 6), Headline.WORSE, 6),
    ]
    for name, gain, wanted, from_week in changes:
        people = [patient(seed, gain, sd_deg=5) for seed in range(PATIENTS)]
        waits = (
            weeks_until(list(map(judge, people)), wanted, from_week) for judge in (baseline, ours)
        )
        print(f"| {name} |", " | ".join(waits), "|")


if __name__ == "__main__":
    main()
