// The choices for pain and effort, and what a score of pain means for the exercise.
import { button, html, pair } from "../page.js";
import { safety } from "./clinic.js";
import { face } from "./pictures.js";

/** A score from which nothing is praised. It is the one from which a rise alerts the therapist. */
const HURTS_FROM = 4;
const STRONG_FROM = 7;
const PAIN = ["Not at all", "Barely", "A little", "Mildly", "Somewhat", "Moderately", "Quite a bit", "Badly", "A lot", "Terribly", "The worst"];
const EFFORT = ["No effort", "Easy", "Medium", "Hard", "Very hard", "All I had"];

/** @type {(score: number | null) => boolean} */
export const stopsExercise = (score) => score !== null && score >= safety().stop_rules.pain_from;
/** @type {(score: number | null) => boolean} */
export const isStrong = (score) => stopsExercise(score) || (score ?? 0) >= STRONG_FROM;
/** @type {(score: number | null) => boolean} */
export const hurts = (score) => stopsExercise(score) || (score ?? 0) >= HURTS_FROM;

/** @param {[score: number, words: string][]} steps */
function choices(steps) {
  const buttons = steps.map(([score, words]) => {
    const node = button([html("span", { class: "score", "aria-hidden": true }, face(score), `${score}`), words], score);
    node.setAttribute("aria-description", `${score} of 10`);
    return node;
  });
  const skip = button("Skip this", null);
  return buttons.length % 2 ? [pair(...buttons, skip)] : [pair(...buttons), skip];
}

/** The even scores, and the one at which the stop rule begins: nobody should have to round it down. */
export function painChoices() {
  const { pain_from: stopsFrom } = safety().stop_rules;
  return choices(PAIN.flatMap((words, score) => (score % 2 && score !== stopsFrom ? [] : [[score, words]])));
}

export const effortChoices = () => choices(EFFORT.map((words, step) => [2 * step, words]));
