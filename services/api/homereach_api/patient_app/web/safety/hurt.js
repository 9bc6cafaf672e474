// What hurt, as far as this phone knows. The server knows it too, but only once it has been told.
import { keep, kept } from "../api.js";
import { nowMs } from "../clock.js";
import { dayOf } from "../screens/days.js";
import { safety } from "./clinic.js";

const NOTES = "hurt";
const MOST_NOTES = 50;
// The server has rested an exercise by this long after it was told of the stop.
const SERVER_KNOWS_AFTER_MS = 60_000;

/**
 * @typedef {"next_day" | "therapist" | null} Resting
 * @typedef {{exercise: string, name: string, is_due: boolean, done_reps: number, hurt_today: boolean, resting: Resting}} Planned
 * @typedef {{now: string, time_zone: string, exercises: Planned[], hurt_today: boolean, can_postpone: boolean, keptAt?: number}} Day
 * @typedef {{atMs: number, exercise: string | null, rest: Resting}} Note
 */

/** @returns {Note[]} */
const notes = () => kept(NOTES)?.notes ?? [];

/**
 * @param {string | null | undefined} exercise Without one, it holds for all of them.
 * @param {{isStop?: boolean}} [how] Whether a stop rule was met.
 */
export function noteHurt(exercise, { isStop = false } = {}) {
  const { rest } = safety().stop_rules;
  const note = { atMs: nowMs(), exercise: exercise ?? null, rest: isStop && rest !== "none" ? rest : null };
  keep(NOTES, { notes: [...notes(), note].slice(-MOST_NOTES) });
}

/**
 * The server's answer, with what the phone has learnt since, and without what held only yesterday.
 * @param {Day} day
 * @param {boolean} hasUnsent Whether the server has yet to hear of something that hurt.
 * @returns {Day}
 */
export function withWhatHurt(day, hasUnsent) {
  /** @param {number | string} moment */
  const isToday = (moment) => dayOf(moment, day.time_zone) === dayOf(nowMs(), day.time_zone);
  const todays = notes().filter((note) => isToday(note.atMs));
  // Once the server knows of a stop, its word on the rest holds, since a therapist may end that.
  const unheard = notes().filter((note) => hasUnsent || Date.parse(day.now) < note.atMs + SERVER_KNOWS_AFTER_MS);
  const exercises = day.exercises.map((each) => {
    /** @param {Note} note */
    const isAbout = (note) => note.exercise === null || note.exercise === each.exercise;
    const rests = [{ atMs: Date.parse(day.now), rest: each.resting }, ...unheard.filter(isAbout)];
    const standing = rests.filter(({ atMs, rest }) => rest === "therapist" || (rest && isToday(atMs)));
    const resting = standing.at(-1)?.rest ?? null;
    const hasHurt = (each.hurt_today && isToday(day.now)) || todays.some(isAbout);
    return { ...each, resting, hurt_today: hasHurt, is_due: each.is_due && !resting };
  });
  return { ...day, exercises, hurt_today: (day.hurt_today && isToday(day.now)) || todays.length > 0 };
}
