// The stop rules: an exercise ends at strong pain, or when the safe limit has been passed too often.
import { signedIn } from "../access.js";
import { warnAbove } from "../cover.js";
import { button, paragraph, tell } from "../page.js";
import { adviceAndWhomToCall, safety } from "../safety/clinic.js";
import { noteHurt } from "../safety/hurt.js";
import { send } from "../sending/messages.js";
import { PRESS_TO_END } from "./in_hand.js";

const PAST_THE_LIMIT = "Your arm went past its safe limit.";

/** @typedef {import("./in_hand.js").Feedback} Feedback */

/** @param {{limit_passes: number} | null | undefined} session */
export const passedTooOften = (session) => (session?.limit_passes ?? 0) >= safety().stop_rules.limit_passes;

/**
 * Tells the clinic at once, as the session's samples may be slow to arrive.
 * @param {Feedback} now
 */
export async function keepStop({ session, exercise, limit_passes, at_s: lastedS }) {
  const who = signedIn();
  noteHurt(exercise, { isStop: true });
  if (who) await send(who, "stops", { session, exercise, limit_passes, lasted_s: Math.max(0, lastedS) });
}

/** @param {...string | false} reasons */
const tellStop = (...reasons) =>
  tell("Stop this exercise", reasons.map((words) => words && paragraph(words)), adviceAndWhomToCall(safety()), button("Next", true, "first"));

/** @param {boolean} [isStillRecording] */
export function tellOfLimit(isStillRecording = false) {
  warnAbove(`Stop this exercise. ${PAST_THE_LIMIT}`);
  return tellStop(PAST_THE_LIMIT, isStillRecording && PRESS_TO_END);
}

export const tellOfPain = () => tellStop("That is too much pain to go on.");
