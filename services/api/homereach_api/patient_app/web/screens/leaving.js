// Leaving a sign-in: by signing out, or for another link.
import { signedIn } from "../access.js";
import { account } from "../api.js";
import { ask, button, html, paragraph, sleep, small } from "../page.js";
import { dropSubscription } from "../push.js";
import { addFormer, endFormerSignIns } from "../sending/former_sign_ins.js";
import * as store from "../sending/message_store.js";
import { sendWaiting } from "../sending/messages.js";
import { countPackets } from "../sending/outbox.js";

/** @typedef {import("../access.js").SignIn} SignIn */

const PATIENCE_MS = 3000;
const NEW_LINK = "you will need a new link from the therapist.";

/** @param {SignIn} who */
async function unsentWords({ patient_id: patient, device }) {
  const messages = (await store.all()).filter((each) => each.patient_id === patient);
  const things = [
    messages.some(({ route }) => route !== "ratings") && "a report that something is wrong",
    messages.some(({ route }) => route === "ratings") && "how an exercise felt",
    device && (await countPackets(device.id).catch(() => 0)) > 0 && "an exercise",
  ].filter(Boolean);
  const then = messages.some((each) => each.isRefused)
    ? "Some of it could not be delivered. Please call the clinic."
    : "It stays on this phone, and is sent once this app is open and has a connection.";
  return things.length > 0 && html("p", { class: "notice" }, `Not sent yet: ${things.join("; ")}. ${then}`);
}

/**
 * Without a connection, the outbox finishes this later.
 * @param {SignIn} old
 */
export async function leave(old) {
  addFormer(old);
  const done = Promise.all([dropSubscription(), sendWaiting().then(endFormerSignIns)]);
  await Promise.race([done, sleep(PATIENCE_MS)]);
}

export async function signOut() {
  const who = signedIn();
  if (!who) return;
  const words = [await unsentWords(who), paragraph(`To come back in, ${NEW_LINK}`)];
  if (!(await ask("Sign out?", words, button("Stay signed in", false, "first"), button("Sign out", true)))) return;
  await leave(who);
  if (signedIn()?.token === who.token) account.forget();
}

/**
 * @param {SignIn} who
 * @returns {Promise<boolean>}
 */
export async function agreesToReplace(who) {
  const loss = who.role === "patient" ? "the patient out of this phone, and stops their reminders" : "the family member out of this phone";
  return ask(
    "Change who is signed in?",
    paragraph(`This link signs ${loss}. To change back, ${NEW_LINK}`),
    await unsentWords(who),
    button("Stay signed in", false, "first"),
    button("Use the new link", true),
    small("If you stay signed in, the link still works on another phone."),
  );
}
