// After an exercise: pain, effort, and what was done.
import { account } from "../api.js";
import { paragraph, tell } from "../page.js";
import { noteHurt } from "../safety/hurt.js";
import { effortChoices, hurts, isStrong, painChoices, stopsExercise } from "../safety/scores.js";
import { send } from "../sending/messages.js";
import { tellOfLimit, tellOfPain } from "./stopping.js";
import { sumUp } from "./summary.js";

/** `last` gives the coach's final word, if that came. `isStop` says that the limit was passed too often. */
export async function finish(plan, session, last, { preface, isStop, isStillRecording }) {
  const { exercise } = plan;
  async function rate(scale, question, ...content) {
    const score = await tell(question, ...content);
    if (score !== null) await send(account.get(), "ratings", { scale, score, exercise });
    return score;
  }

  if (isStop) await tellOfLimit(isStillRecording);
  const pain = await rate("pain", "How much did it hurt?", preface && paragraph(preface), painChoices());
  if (isStrong(pain)) noteHurt(exercise, { isStop: stopsExercise(pain) });
  if (stopsExercise(pain)) await tellOfPain();
  const wasAdvised = isStop || stopsExercise(pain);
  if (!wasAdvised) await rate("effort", "How hard was it?", effortChoices());
  await sumUp({ session, exercise, last, wasAdvised, hasHurt: Boolean(hurts(pain) || plan.hurt_today || plan.resting) });
}
