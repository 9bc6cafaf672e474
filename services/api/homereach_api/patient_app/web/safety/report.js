// "Something is wrong", from the button that is on every screen to the word on whom to call.
import { signedIn } from "../access.js";
import { cover, readAbove, tellAbove } from "../cover.js";
import { exerciseInHand, PRESS_TO_END } from "../exercise/in_hand.js";
import { button, html, interrupt, paragraph } from "../page.js";
import { onChange } from "../sending/message_store.js";
import { send, stateOf } from "../sending/messages.js";
import { adviceAndWhomToCall, emergencyLink, refresh, safety, whomToCall } from "./clinic.js";
import { noteHurt } from "./hurt.js";
import { picture } from "./pictures.js";
import { painChoices, stopsExercise } from "./scores.js";

/** @typedef {import("../access.js").SignIn} SignIn */

const KINDS = /** @type {const} */ ([
  ["pain", "Pain"],
  ["swelling", "Swelling"],
  ["fall", "A fall"],
  ["dizzy", "Dizzy"],
  ["other", "Something else"],
]);
const STATES = {
  sending: ["Sending your report", ""],
  sent: ["Your report is sent", "It may be a while before someone reads it."],
  waiting: ["Not sent yet", "Your report is kept on this phone. It is sent once this app is open and has a connection."],
  unkept: ["Not sent yet", "This phone cannot keep your report. Leave this app open until it is sent, or call your clinic."],
  refused: ["Not sent", "Your report could not be delivered, and stays on this phone. Please call your clinic."],
};

/**
 * @param {SignIn} who
 * @param {string} kind
 * @returns {Promise<{ids: string[], score: number | null}>} The messages that make up the report.
 */
async function report(who, kind) {
  const { exercise } = exerciseInHand();
  const ids = [await send(who, "problems", { kind, exercise })];
  if (who.role !== "patient") return { ids, score: null };
  // Only pain belongs to one exercise. After a fall, say, none should be pressed on the patient.
  noteHurt(kind === "pain" ? exercise : null);
  interrupt(); // This ends an exercise, with all of its samples.
  const score = kind === "pain" ? await tellAbove("How much does it hurt?", painChoices()) : null;
  if (score !== null) ids.push(await send(who, "ratings", { scale: "pain", score, exercise }));
  if (stopsExercise(score)) {
    noteHurt(exercise, { isStop: true });
    interrupt(); // The exercise may now be resting.
  }
  return { ids, score };
}

/**
 * Says what has become of the report, for as long as the screen is shown.
 * @param {string[]} ids
 * @param {unknown[]} content
 * @returns {Promise<boolean>} Whether there is more to report.
 */
async function tellOutcome(ids, content) {
  let shown = await stateOf(ids);
  const words = html("p", { role: "status" }, STATES[shown][1]);
  const asked = tellAbove(STATES[shown][0], words, ...content, button("Done", false, "first"), button("Report more", true));
  async function update() {
    const state = await stateOf(ids);
    if (state === shown || !words.isConnected) return;
    shown = state;
    [words.previousElementSibling.textContent, words.textContent] = STATES[state];
    document.title = `${STATES[state][0]} – Homereach`;
    readAbove();
  }
  update();
  return asked.finally(onChange(update));
}

async function screens() {
  // Both are held here, as the sign-in may end while these screens are open.
  const [who, before] = [signedIn(), safety()];
  const clinic = () => (safety().keptAt ? safety() : before);
  if (!who || who.lacks_consent) {
    const why = who ? "This app cannot send a report without the patient’s consent." : "This app cannot send a report until you sign in.";
    await tellAbove("Whom to call", paragraph(why), whomToCall(clinic()), button("Back", false));
    return;
  }
  refresh();
  for (let hasMore = true; hasMore; ) {
    const choices = KINDS.map(([kind, words]) => button([picture(kind), html("span", {}, words)], kind, "pictured"));
    const kind = await tellAbove("What is wrong?", choices, emergencyLink(clinic()), button("Back", false));
    if (!kind) return;
    const toEnd = exerciseInHand().isByButton && paragraph(PRESS_TO_END);
    const { ids, score } = await report(who, kind);
    hasMore = await tellOutcome(ids, [...(stopsExercise(score) ? adviceAndWhomToCall : whomToCall)(clinic()), toEnd]);
  }
}

export function offerReporting() {
  const footer = html("footer", {}, button("Something is wrong", open, "wrong"));
  async function open() {
    if (footer.hidden) return;
    footer.hidden = true;
    await cover(screens).finally(() => (footer.hidden = false));
  }
  document.body.append(footer);
}
