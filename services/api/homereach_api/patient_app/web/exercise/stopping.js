// The stop rules: an exercise ends at strong pain, or when the safe limit has been passed too often.
import { signedIn } from "../access.js";
import { button, paragraph, tell } from "../page.js";
import { advice, safety, whomToCall } from "../safety/clinic.js";
import { noteHurt } from "../safety/hurt.js";
import { send } from "../sending/messages.js";
import { PRESS_TO_END } from "./in_hand.js";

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
  tell("Stop this exercise", reasons.map((words) => words && paragraph(words)), advice(safety()), whomToCall(safety()), button("Next", true, "first"));

/** @param {boolean} [isStillRecording] */
export const tellOfLimit = (isStillRecording = false) => tellStop("Your arm went past its safe limit.", isStillRecording && PRESS_TO_END);

export const tellOfPain = () => tellStop("That is too much pain to go on.");
