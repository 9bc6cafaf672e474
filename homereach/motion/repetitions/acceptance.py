"""Whether an excursion is a repetition: by its likeness to the pattern, and by its company.

Inside a set much is forgiven, since a poor repetition is still one. At the edges, where people
get into position, it has to look like the rest.
"""

import numpy as np

from homereach.motion.repetitions.excursions import Excursions
from homereach.motion.repetitions.path import Movement
from homereach.motion.repetitions.pattern import SHORTEST_MOVING_S, Pattern
from homereach.motion.sampling import lengths, unit
from homereach.motion.units import Floats, Indices, Mask

# Each of these alone makes a misfit of 1.
BETTER_STROKE_OFF_DEG = 35
WORSE_STROKE_OFF_DEG = 60
POSTURE_OFF_SHARE, POSTURE_OFF_RAD = 0.35, 0.1  # added together
PACE_FACTOR = 4
# By the number of sides (0 to 2) on which a sure repetition is close by.
GREATEST_MISFIT = np.array([1.0, 1.25, 2.5])

# Shares of the pattern's size.
FULL_SHARE = 0.5
SMALLEST_SHARE_IN_A_SET = 0.25
LEAST_SPREAD = 0.08

LEAST_BALANCE = 0.4  # of the shorter stroke to the longer
FADING = 0.55  # a tiring arm keeps at least this much from one repetition to the next
NEXT_TO_BEATS, CLOSE_BY_BEATS = 1.5, 3.5  # in usual times from one repetition to the next
UNUSUAL_SPREADS = 3.0
LOOSE_SPREADS = 3.5


def judge(found: Excursions, pattern: Pattern) -> tuple[Mask, Floats]:
    """Which excursions count, and how typical of those each one is, from 0 to 1."""
    shorter, longer = np.sort(np.stack([found.out, found.back]) @ unit(pattern.travel), axis=0)
    share, balance = longer / pattern.size, shorter / longer
    possible = (balance >= LEAST_BALANCE) & (found.moving_s >= SHORTEST_MOVING_S)
    misfit = np.where(possible, _misfit(found, pattern), np.inf)
    beats = pattern.path.time_s[found.rows[:, 1]] / pattern.span_s

    sure = (misfit < 1) & (share > FULL_SHARE)
    sides = _sides_with(sure, beats, CLOSE_BY_BEATS)
    counted = (misfit < GREATEST_MISFIT[sides]) & (share > FULL_SHARE)
    counted |= (misfit < 1) & (share > SMALLEST_SHARE_IN_A_SET) & (sides == 2)
    counted |= _in_a_run(share, misfit < 1, sure)
    if not counted.any():
        return counted, np.zeros(len(counted))

    pace = 0.25 * pattern.size * np.log(found.moving_s)
    unusual = _spreads([found.out, found.back, *found.postures, pace], counted, pattern)
    counted &= (unusual < UNUSUAL_SPREADS) | (_sides_with(counted, beats, NEXT_TO_BEATS) > 0)
    closed = _begins_and_ends_in_place(found, counted, pattern)
    counted &= closed | (_sides_with(counted & closed, beats, CLOSE_BY_BEATS) == 2)
    return counted, balance / (1 + (unusual / UNUSUAL_SPREADS) ** 4)


def _misfit(found: Excursions, pattern: Pattern) -> Floats:
    cosines = unit(np.stack([found.out, found.back])) @ unit(pattern.travel)
    off_deg = np.degrees(np.arccos(np.clip(cosines, -1, 1)))
    posture_off = lengths(found.postures[::2] - pattern.postures[0]).min(axis=0)
    if pattern.path.movement is not Movement.TURN:  # else the direction has told already
        posture_off = np.hypot(posture_off, lengths(found.postures[1] - pattern.postures[1]))
    terms = [
        off_deg.min(axis=0) / BETTER_STROKE_OFF_DEG,
        off_deg.max(axis=0) / WORSE_STROKE_OFF_DEG,
        posture_off / (POSTURE_OFF_SHARE * pattern.size + POSTURE_OFF_RAD),
        np.log(found.moving_s / pattern.moving_s) / np.log(PACE_FACTOR),
    ]
    return np.asarray(np.linalg.norm(terms, axis=0))


def _sides_with(marked: Mask, beats: Floats, within: float) -> Indices:
    """On how many of its two sides each excursion has a marked one."""
    marks = np.concatenate([[-np.inf], beats[marked], [np.inf]])
    before = beats - marks[np.searchsorted(marks, beats, "left") - 1]
    after = marks[np.searchsorted(marks, beats, "right")] - beats
    return np.asarray(np.sum([before < within, after < within], axis=0))


def _in_a_run(share: Floats, fitting: Mask, sure: Mask) -> Mask:
    """Neighbours of like size, however small, that follow on from a sure one or number three."""
    alike = np.abs(np.diff(np.log(share))) < -np.log(FADING)
    run = np.concatenate([[0], np.cumsum(~(alike & fitting[1:] & fitting[:-1]))])
    return np.asarray(((np.bincount(run, sure) > 0) | (np.bincount(run) >= 3))[run])


def _begins_and_ends_in_place(found: Excursions, counted: Mask, pattern: Pattern) -> Mask:
    """A repetition may be small or askew, but it leaves from the start pose and comes back."""
    features = [found.postures[0], found.postures[2]]
    if pattern.path.movement is Movement.TURN:
        features.append(found.out - found.back)
    edges = [row for rows in pattern.path.stretches for row in (rows.start, rows.stop - 1)]
    cut_short = np.isin(found.rows, edges).any(axis=1)
    return np.asarray(cut_short | (_spreads(features, counted, pattern) < LOOSE_SPREADS))


def _spreads(features: list[Floats], counted: Mask, pattern: Pattern) -> Floats:
    """How far each excursion is from the middle, by how much this person's repetitions vary."""
    rows = np.column_stack(features)
    distance = lengths(rows - np.median(rows[counted], axis=0))
    return np.asarray(distance / (np.median(distance[counted]) + LEAST_SPREAD * pattern.size))
