// Notices that access has ended or changed hands, and takes away what is shown.
import { account, call } from "./api.js";
import { interrupt } from "./page.js";
import { dropSubscription } from "./push.js";
import { refreshIfOld } from "./safety/clinic.js";

const CHECK_EVERY_MS = 20_000;

/**
 * @typedef {object} SignIn
 * @property {string} token
 * @property {"patient" | "carer"} role
 * @property {string} patient_id
 * @property {{id: string} | null} device
 * @property {string} [contact_id] The push subscription's.
 * @property {string} [link_ending] The last letters of the link that was used up for it.
 * @property {boolean} [lacks_consent]
 */

/** @returns {SignIn | null} */
export const signedIn = () => account.get();

const rights = () => `${signedIn()?.token} ${Boolean(signedIn()?.lacks_consent)}`;
let shownUnder = rights();

/** @param {boolean} isGiven Whether the patient lets this member of the family see the week. */
export function noteConsent(isGiven) {
  if (!isGiven) account.dropAnswers();
  if (signedIn() && Boolean(signedIn()?.lacks_consent) === isGiven) account.update({ lacks_consent: !isGiven });
}

function clearIfChanged() {
  if (rights() === shownUnder) return;
  shownUnder = rights();
  interrupt();
}

// A token that has ended is forgotten by `call` itself. Without a connection, nothing can be known.
async function check() {
  clearIfChanged();
  const asking = signedIn();
  const me = asking && (await call("GET", "me").catch(() => null));
  if (!me || asking?.token !== signedIn()?.token) return;
  if (me.role === "carer") noteConsent(me.patient_id !== null);
  await refreshIfOld();
}

export function watchAccess() {
  addEventListener("storage", clearIfChanged); // Another tab has changed the account.
  addEventListener("account", clearIfChanged);
  addEventListener("account", () => signedIn() || dropSubscription());
  for (const event of ["pageshow", "online"]) addEventListener(event, check);
  document.addEventListener("visibilitychange", () => document.hidden || check());
  setInterval(check, CHECK_EVERY_MS);
}
