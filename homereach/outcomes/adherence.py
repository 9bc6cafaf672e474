"""Repetitions done, against those prescribed."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime

from homereach.outcomes.plans import Round


@dataclass(frozen=True, slots=True)
class Done:
    """A session, as far as adherence is concerned."""

    started_at: datetime
    exercise: str | None
    reps: int


def credited_reps(rounds: Sequence[Round], sessions: Iterable[Done]) -> int:
    """More of one exercise does not make up for another, unless both are in a pool.

    Repetitions of an unnamed exercise are credited only where the plan has a single one.
    """
    room: Counter[str] = Counter()
    pool_room, pool, names = 0, set[str](), set[str]()
    for each in rounds:
        names |= (own := {planned.exercise for planned in each.plan.exercises})
        if each.plan.draw:
            pool_room, pool = pool_room + each.reps, pool | own
        else:
            room.update({planned.exercise: planned.reps for planned in each.exercises})
    done: Counter[str] = Counter()
    for session in sessions:
        if name := session.exercise or (len(names) == 1 and min(names)):
            done[name] += session.reps
    left_over = done - room
    return (done & room).total() + min(pool_room, sum(left_over[name] for name in pool))


def share(done_reps: int, prescribed_reps: int) -> float | None:
    return done_reps / prescribed_reps if prescribed_reps else None
