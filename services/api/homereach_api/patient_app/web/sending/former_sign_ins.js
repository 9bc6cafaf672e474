// Sign-ins that this phone has left. Each is kept, and shows nothing, until its messages have been
// sent and the server has ended it and its push subscription.
import { call } from "../api.js";
import * as store from "./message_store.js";

/** @typedef {import("../access.js").SignIn} SignIn */

const KEY = "homereach.former-sign-ins";
let isEnding = false;

/** @returns {SignIn[]} */
export const formerSignIns = () => JSON.parse(localStorage.getItem(KEY) ?? "[]");

/** @type {(token: string, ...instead: SignIn[]) => void} */
function replace(token, ...instead) {
  const left = [...formerSignIns().filter((each) => each.token !== token), ...instead];
  if (left.length) localStorage.setItem(KEY, JSON.stringify(left));
  else localStorage.removeItem(KEY);
}

/** @param {SignIn} signIn */
export const addFormer = ({ token, role, patient_id, contact_id }) => replace(token, { token, role, patient_id, contact_id, device: null });

/** @param {SignIn} signIn */
async function end(signIn) {
  const { token, role, patient_id: patient, contact_id: contact } = signIn;
  if (contact) {
    await call("DELETE", `contacts/${contact}`, { token }).catch((error) => error.mayPass && Promise.reject(error));
    replace(token, { ...signIn, contact_id: undefined });
  }
  const isNeeded = (await store.all()).some((each) => each.patient_id === patient && each.role === role && !each.isRefused);
  // While it is needed, this only finds out whether the server has ended it already.
  await (isNeeded ? call("GET", "me", { token }) : call("DELETE", "tokens/current", { token }));
  if (!isNeeded) replace(token);
}

export async function endFormerSignIns() {
  if (isEnding) return;
  isEnding = true;
  for (const signIn of formerSignIns()) await end(signIn).catch((error) => error.status === 401 && replace(signIn.token));
  isEnding = false;
}
