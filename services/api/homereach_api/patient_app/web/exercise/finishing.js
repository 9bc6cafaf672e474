// After an exercise: pain, effort, and what was done.
import { call, own } from "../api.js";
import { nowMs } from "../clock.js";
import { button, counted, html, pair, paragraph, sleep, stars, svg, tell } from "../page.js";
import { keepRating } from "../sending/outbox.js";

const LOOK_EVERY_MS = 1500;
// The words for 0, 2, 4, 6, 8 and 10.
const QUESTIONS = {
  pain: ["How much did it hurt?", ["Not at all", "A little", "Somewhat", "Quite a bit", "A lot", "The worst"]],
  effort: ["How hard was it?", ["No effort", "Easy", "Medium", "Hard", "Very hard", "All I had"]],
};

function face(step) {
  const features = `M17 19v2M31 19v2M15 ${29 + step}Q24 ${41 - 3.6 * step} 33 ${29 + step}`;
  const about = { class: "face", viewBox: "0 0 48 48", "aria-hidden": true };
  return svg("svg", about, svg("circle", { cx: 24, cy: 24, r: 21 }), svg("path", { d: features }));
}

async function rate(scale, preface) {
  const [question, words] = QUESTIONS[scale];
  const choices = words.map((label, step) => button([face(step), label], 2 * step));
  const score = await tell(question, preface && paragraph(preface), pair(...choices), button("Skip this", null));
  if (score !== null) await keepRating(own("ratings"), { scale, score, at: new Date(nowMs()).toISOString() });
}

const figures = (reps, earned) => [paragraph(counted(reps, "repetition")), earned !== null && stars(earned)].filter(Boolean);

/** `last` gives the coach's final word, if that came. The result on record then takes its place. */
export async function finish(session, last, preface) {
  await rate("pain", preface);
  await rate("effort");
  const live = last()?.stage === "ended" && last();
  const result = html("div", { class: "card", role: "status" }, live ? figures(live.count, live.stars) : paragraph("It is saved, and will be counted once it is sent."));
  const asked = tell("Well done", paragraph("Thank you for your effort."), result, button("Done", true, "first"));
  (async () => {
    for (; session && result.isConnected; await sleep(LOOK_EVERY_MS)) {
      const stored = (await call("GET", own("today")).catch(() => null))?.sessions.find(({ id }) => id === session);
      if (stored) return result.replaceChildren(...figures(stored.reps, stored.stars));
    }
  })();
  await asked;
}
