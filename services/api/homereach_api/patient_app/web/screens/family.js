import { noteConsent } from "../access.js";
import { call, own, read } from "../api.js";
import { ask, button, card, counted, html, paragraph } from "../page.js";
import { unsentNotice } from "../safety/unsent.js";
import { week } from "./days.js";
import { signOut } from "./leaving.js";

const READY_WORDS = ["I am proud of you.", "Thinking of you today."];

async function encourage(name) {
  const field = html("input", { maxlength: 200, autocomplete: "off" });
  const ready = READY_WORDS.map((words) => button(words, words));
  const ownWords = [html("label", {}, "Or your own words", field), button("Send", true, "first")];
  const choice = await ask(`A word for ${name}`, ready, ownWords, button("Back", false));
  if (!choice) return;
  const text = choice === true ? field.value.trim() : choice;
  if (!text) return encourage(name);
  await call("POST", own("encouragements"), { body: { text } });
  await ask("Sent", paragraph(`${name} will see it on opening the app.`), button("Done", true, "first"));
}

export async function family() {
  const summary = await read(own("summary")).catch((error) => (error.status === 404 ? null : Promise.reject(error)));
  if (!summary?.keptAt) noteConsent(Boolean(summary));
  if (!summary) {
    const words = paragraph("You can see their week once they have told their therapist that they agree.");
    if (await ask("Nothing to show yet", unsentNotice, words, button("Look again", false, "first"), button("Sign out", true))) await signOut();
    return;
  }
  const active = summary.days.filter((day) => day.reps).length;
  const stars = summary.sessions.reduce((sum, each) => sum + each.stars, 0);
  const goals = summary.personal_goals.map(({ text, reached }) => paragraph(text, reached && " – reached!"));
  const choice = await ask(
    `${summary.name}’s week`,
    unsentNotice,
    paragraph(active ? `Exercised on ${counted(active, "day")}, and earned ${counted(stars, "star")}.` : "Nothing is recorded this week."),
    button("Send a kind word", "word", "first"),
    goals.length > 0 && card("Working towards", goals),
    week(summary),
    button("Sign out", "out"),
  );
  await (choice === "word" ? encourage(summary.name) : signOut());
}
