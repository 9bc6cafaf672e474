// The exercise that the patient is busy with, and the sessions that the app has finished with.
import { keep, kept } from "../api.js";

/** The app cannot end a session that the wearable's button began. */
export const PRESS_TO_END = "Press the button on your sensor to end the recording.";
const LEFT = "left-session";
const SAME_START_WITHIN_MS = 30_000;

/**
 * The part of the coach's feedback that bears on safety.
 * @typedef {object} Feedback
 * @property {string | null} session Null in one that was started with the wearable's button.
 * @property {string | null} exercise
 * @property {string} stage
 * @property {number} at_s
 * @property {number} count
 * @property {number} stars
 * @property {string | null} phase
 * @property {number | null} target_deg
 * @property {number | null} safe_limit_deg
 * @property {number} start_raised_deg
 * @property {number} limit_passes
 * @property {boolean} leaning
 * @property {"safe_limit" | "trunk_lean" | null} last_fault
 */

/** @type {{exercise?: string | null, isByButton?: boolean}} */
let inHand = {};

export const exerciseInHand = () => inHand;

/**
 * A report that is made during `screens` names that exercise.
 * @template T
 * @param {typeof inHand} what
 * @param {() => Promise<T>} screens
 */
export async function busyWith(what, screens) {
  inHand = what;
  try {
    return await screens();
  } finally {
    inHand = {};
  }
}

/** @param {{at_s: number}} now */
const startMs = (now) => Date.now() - 1000 * now.at_s;

/**
 * The coach may go on telling of a session that the app has ended. It is not shown again, even after a reload.
 * @param {{session: string | null, at_s: number}} now
 */
export const leaveSession = (now) => keep(LEFT, { session: now.session, at_s: now.at_s, startMs: startMs(now) });

/** @param {Feedback} now */
export function wasLeft(now) {
  const left = kept(LEFT);
  if (!left || left.session !== now.session) return false;
  if (now.session) return true;
  // A session without a name is known by when it began.
  if (now.at_s < left.at_s) keep(LEFT, { session: "" });
  return now.at_s >= left.at_s && Math.abs(startMs(now) - left.startMs) < SAME_START_WITHIN_MS;
}
