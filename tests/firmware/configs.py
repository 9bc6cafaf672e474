from datetime import time

from homereach.outcomes.plans import Plan
from homereach.protocol.messages import Config
from homereach.protocol.utc_offsets import utc_offsets


def config(plan=None, time_zone="Europe/Amsterdam", **fields):
    usual = {
        "assignment": "first",
        "side": "right",
        "time_zone": time_zone,
        "daily_goal_reps": None,
        "plan": plan and {"version": 4, **Plan.model_validate(plan).model_dump(mode="json")},
        "quiet_from": time(21),
        "quiet_until": time(8),
        "daily_cap": 6,
        "utc_offsets": utc_offsets(time_zone, 2027),
    }
    return Config(**usual | fields).model_dump_json().encode()
