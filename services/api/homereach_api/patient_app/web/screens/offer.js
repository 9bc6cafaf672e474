// Which exercises Today offers, and in what words. It never presses one that hurt or that is resting.
import { ask, button, html, pair, paragraph, small, tell } from "../page.js";

/**
 * @typedef {import("../safety/hurt.js").Day} Day
 * @typedef {import("../safety/hurt.js").Planned} Planned
 */

const RESTS = { next_day: "Resting until tomorrow", therapist: "Resting until your therapist says so" };

/** @param {Day} day */
const offered = (day) => day.exercises.filter((each) => !each.resting);

/**
 * The exercise to start now. Where it is not known which one hurt, there is none.
 * @param {Day} day
 */
export function dueNow(day) {
  if (day.hurt_today && !day.exercises.some((each) => each.hurt_today)) return undefined;
  return offered(day).find((each) => each.is_due && !each.hurt_today);
}

/**
 * @param {Day} day
 * @param {string} untilNext What to say while nothing is due and all is well.
 */
export function whatNow(day, untilNext) {
  const [due, choices] = [dueNow(day), offered(day)];
  const resting = day.exercises.map(({ name, resting }) => resting && html("p", { class: "card" }, html("b", {}, `${name} `), RESTS[resting]));
  if (due) {
    return [
      day.hurt_today && paragraph("Something hurt today, so go gently."),
      paragraph("Now: ", html("b", {}, due.name)),
      button("Start", "start", "first"),
      pair(day.can_postpone && button("Later", "postpone"), button("Skip", "skip")),
      choices.length > 1 && button("Another exercise", "pick"),
      ...resting,
    ];
  }
  const isAllResting = day.exercises.length > 0 && !choices.length;
  return [
    day.hurt_today ? paragraph("Something was not right today. It is fine to rest.") : !isAllResting && paragraph(untilNext),
    ...resting,
    choices.some((each) => each.is_due) && button("Skip this time", "skip"),
    choices.length > 0 && button("Choose an exercise", "pick"),
  ];
}

/** @param {Planned} planned */
function choiceOf(planned) {
  const note = planned.hurt_today ? "Better left for today" : planned.done_reps > 0 && `${planned.done_reps} done today`;
  return button([planned.name, note && small(note)], planned);
}

/**
 * @param {Day} day
 * @returns {Promise<Planned | false>}
 */
export async function pickExercise(day) {
  const choices = offered(day);
  const chosen = choices.length === 1 ? choices[0] : await ask("Which exercise?", choices.map(choiceOf), button("Back", false));
  if (!chosen?.hurt_today) return chosen;
  const words = paragraph("Something was not right today, so this is better left. If you are unsure, ask your clinic.");
  return tell(chosen.name, words, button("Leave it for today", false, "first"), button("Open the exercise", chosen));
}
