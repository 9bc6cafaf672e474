// The last screen of an exercise. It praises only what is known to have done no harm.
import { call, own } from "../api.js";
import { button, counted, html, paragraph, sleep, stars, tell } from "../page.js";
import { adviceAndWhomToCall, safety } from "../safety/clinic.js";
import { noteHurt } from "../safety/hurt.js";
import { passedTooOften } from "./stopping.js";

const LOOK_EVERY_MS = 1500;

/**
 * @typedef {{reps: number, stars: number | null, limit_passes: number}} Result
 * @typedef {object} Ended
 * @property {string | null} session
 * @property {string | undefined} exercise
 * @property {() => import("./in_hand.js").Feedback | null} last The coach's newest word.
 * @property {boolean} hasHurt
 * @property {boolean} wasAdvised Whether the clinic's advice has been shown.
 */

/**
 * Shows the live figures, until the result on record takes their place.
 * @param {Ended} ended
 */
export async function sumUp({ session, exercise, last, hasHurt, wasAdvised }) {
  const [words, figures, help] = [paragraph(), html("div", { class: "card", role: "status" }), html("div", { class: "column" })];
  /** @type {Result | undefined} */
  let stored;

  /** @returns {string} The title. */
  function draw() {
    const live = last();
    const result = stored ?? (live?.stage === "ended" ? { ...live, reps: live.count } : null);
    const passes = Math.max(live?.limit_passes ?? 0, stored?.limit_passes ?? 0);
    const isPraised = Boolean(result) && !hasHurt && !passes;
    words.textContent = passes ? "Your arm went past its safe limit. Rest it now." : hasHurt ? "Rest your arm now." : "Thank you for your effort.";
    figures.replaceChildren(paragraph(result ? counted(result.reps, "repetition") : "It is saved, and will be counted once it is sent."));
    if (isPraised && typeof result?.stars === "number") figures.append(stars(result.stars));
    if (!wasAdvised && passedTooOften({ limit_passes: passes })) help.replaceChildren(...adviceAndWhomToCall(safety()));
    return isPraised ? "Well done" : "Exercise ended";
  }

  async function redraw() {
    for (let drawn = ""; figures.isConnected && !stored; await sleep(LOOK_EVERY_MS)) {
      /** @type {(Result & {id: string})[] | undefined} */
      const sessions = session && (await call("GET", own("today")).catch(() => null))?.sessions;
      stored = sessions?.find(({ id }) => id === session);
      if (stored?.limit_passes) noteHurt(exercise);
      const known = JSON.stringify([stored, last()?.stage]);
      if (known === drawn || !figures.isConnected) continue;
      drawn = known;
      words.previousElementSibling.textContent = draw();
      document.title = `${words.previousElementSibling.textContent} – Homereach`;
    }
  }

  const asked = tell(draw(), words, figures, help, button("Done", true, "first"));
  redraw();
  await asked;
}
