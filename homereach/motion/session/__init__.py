"""All the measures of one session, each by the best means that its sensors allow."""

from homereach.motion.limit_passes import LimitReport
from homereach.motion.session.calibrating import calibration_in
from homereach.motion.session.count import Basis, Count
from homereach.motion.session.known import Known
from homereach.motion.session.measure import SessionMeasures, measure_session

__all__ = [
    "Basis",
    "Count",
    "Known",
    "LimitReport",
    "SessionMeasures",
    "calibration_in",
    "measure_session",
]
