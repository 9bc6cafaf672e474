// A notice for as long as word of harm has not left this phone.
import { signedIn } from "../access.js";
import { html } from "../page.js";
import { all, onChange } from "../sending/message_store.js";
import { stateOf } from "../sending/messages.js";
import { hurts } from "./scores.js";

const WAITING = "A report has not been sent to the clinic yet. Keep this app open, or call them.";
const WORDS = { sent: "", sending: "", waiting: WAITING, unkept: WAITING, refused: "A report could not be sent to the clinic. Please call them." };

/** What waits and tells of harm. While someone is signed in, another patient's is left out. */
export async function unsentHarm() {
  const [waiting, who] = [await all(), signedIn()];
  const own = waiting.filter((each) => !who || each.patient_id === who.patient_id);
  return own.filter(({ route, body }) => route !== "ratings" || (body.scale === "pain" && hurts(body.score)));
}

/** One node for whichever screen shows it. It keeps itself up to date. */
export const unsentNotice = html("p", { class: "notice", role: "status" });

async function update() {
  const words = WORDS[await stateOf((await unsentHarm()).map(({ id }) => id))];
  if (unsentNotice.textContent !== words) unsentNotice.textContent = words;
}

onChange(update);
for (const event of ["account", "storage"]) addEventListener(event, update);
update();
