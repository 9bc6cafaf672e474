"""Demo data: nobody here exists."""

from dataclasses import dataclass

from homereach.motion.recording import Recording
from homereach.simulate.watch_recordings import EXERCISES, watch_recording

ANY_HOUR = {
    "behind_from": "00:00",
    "behind_until": "23:59:59",
    "quiet_from": "00:00",
    "quiet_until": "00:00",
}


@dataclass(frozen=True)
class DemoPatient:
    name: str
    side: str
    time_zone: str
    goal_reps: int
    recorded_person: int
    needs_reminding: bool = False

    def session(self, turn: int) -> tuple[Recording, dict[str, str]]:
        """What this patient does on that turn, and the labels of its start event."""
        exercises = list(EXERCISES.values())
        exercise = exercises[turn % len(exercises)]
        labels = {"exercise": exercise, "side": self.side}
        return watch_recording(self.recorded_person, self.side, exercise), labels


PATIENTS = (
    DemoPatient("Ada Demo", "right", "Europe/Amsterdam", 60, recorded_person=1),
    DemoPatient("Ben Demo", "left", "America/Toronto", 60, recorded_person=2),
    DemoPatient("Cleo Demo", "right", "Europe/London", 80, recorded_person=3, needs_reminding=True),
    DemoPatient("Dev Demo", "left", "Asia/Kolkata", 40, recorded_person=4),
)
