"""What a reader should know before relying on a figure, in words."""

from homereach.store.arm_use.periods import Doubt
from homereach_api.session_shapes import SessionSummary

NO_DEVICE = "Homereach is not a certified medical device."
OF_ARM_USE = {
    Doubt.TOO_LITTLE_WEAR: "The sensors were worn for too short a time.",
    Doubt.CLOCK_ESTIMATED: "The device gave no time of day.",
    Doubt.SIDES_IN_QUESTION: "The sensors may have been on the wrong arms.",
    Doubt.UPDATING: "Data has come that is not yet counted.",
}


def of_session(session: SessionSummary) -> list[str]:
    stated = {
        "The start of the session never arrived.": session.start_missing,
        "The end of the session never arrived.": session.end_missing,
        "Part of the session has not arrived.": session.missing_packets,
        "The device gave no time of day, so the time is that of arrival.": session.clock_estimated,
    }
    found = [words for words, holds in stated.items() if holds]
    return [*filter(None, [session.problem]), *found, *session.warnings]
