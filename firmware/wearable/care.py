"""What the last `config` said, kept on flash for the days without a network."""

from wearable import files

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_FILE = "care.json"


def essence(config: dict[str, Any]) -> dict[str, Any]:
    """The little of a config that is needed here; of an empty one, nothing."""
    if not config:
        return {}
    plan = config.get("plan")
    return {
        "assignment": config["assignment"],
        "side": config["side"],
        "quiet": [_minute(config["quiet_from"]), _minute(config["quiet_until"])],
        "utc_offsets": config.get("utc_offsets", []),
        "daily_cap": config.get("daily_cap"),
        "model": config.get("model"),
        "plan": plan
        and {
            "version": plan["version"],
            "days": plan["days"],
            "hours": [_minute(plan["from_time"]), _minute(plan["until_time"])],
            "interval_min": plan["interval_min"] or 1440,
            "durations_ms": {
                each["exercise"]: 100 * round(10 * (each.get("duration_s") or 0))
                for each in plan["exercises"]
            },
        },
    }


class Care:
    def __init__(self) -> None:
        self.known = files.load(_FILE)

    def update(self, known: dict[str, Any]) -> None:
        if known != self.known:
            self.known = known
            files.save(_FILE, known)

    def plan_version(self) -> int | None:
        return self.known["plan"]["version"] if self.known.get("plan") else None

    def durations_ms(self) -> dict[str, int]:
        """Of each planned exercise, or 0 where the plan gives no time."""
        return self.known["plan"]["durations_ms"] if self.known.get("plan") else {}

    def only_exercise(self) -> str | None:
        """One button cannot say which of several is meant."""
        planned = list(self.durations_ms())
        return planned[0] if len(planned) == 1 else None

    def local_minute(self, utc_ms: int | None) -> int | None:
        """Since 1970 by the patient's clock, if that is known."""
        if utc_ms is None:
            return None
        offsets_s: list[int] = [
            offset_s
            for from_s, offset_s in self.known.get("utc_offsets", ())
            if from_s <= utc_ms // 1000
        ]
        return (utc_ms // 1000 + offsets_s[-1]) // 60 if offsets_s else None

    def is_quiet(self, minute: int) -> bool:
        start, end = self.known["quiet"]
        return bool((minute - start) % 1440 < (end - start) % 1440)

    def round_at(self, minute: int) -> int | None:
        """The minute in which the round that is then open began."""
        plan, (day, of_day) = self.known.get("plan"), divmod(minute, 1440)
        if not plan or (day + 3) % 7 + 1 not in plan["days"]:  # 1970 began on a Thursday
            return None
        first, end = plan["hours"]
        if not first <= of_day < max(end, first + 1):
            return None
        return int(minute - (of_day - first) % plan["interval_min"])


def _minute(clock_time: str) -> int:
    return 60 * int(clock_time[:2]) + int(clock_time[3:5])
