// Sending reports, ratings and stops: each once, and each whatever becomes of the others.
import { account, call, Refused } from "../api.js";
import { nowMs } from "../clock.js";
import { formerSignIns } from "./former_sign_ins.js";
import { newKey } from "./keys.js";
import * as store from "./message_store.js";

/**
 * @typedef {import("./message_store.js").Message} Message
 * @typedef {import("../access.js").SignIn} SignIn
 */

const AFTER_FAILURE_MS = 1500;
const AFTER_REFUSAL_MS = 60_000;
const SLOW_AFTER_MS = 3000;
const YEAR_MS = 365 * 24 * 3_600_000;

/** @type {Map<string, number>} When each message may next be tried, by its id. */
const notBeforeMs = new Map();
/** @type {Set<string>} The ids of those that have only just been kept. */
const justKept = new Set();
/** @type {Set<string>} */
const taken = new Set();
let [lastKeptMs, serverAheadMs] = [0, 0];

// The server takes two ratings of one moment for one, so no two messages share a moment.
const newMomentMs = () => (lastKeptMs = Date.now() === lastKeptMs ? lastKeptMs + 1 : Date.now());

/** @param {Message} message */
const mayTellOfHarm = ({ route, body }) => route !== "ratings" || body.scale === "pain";

/**
 * Keeps a message, and sends it as soon as that is possible.
 * @param {SignIn} who
 * @param {Message["route"]} route
 * @param {Message["body"]} body Without `at`, which is now.
 * @returns {Promise<string>} Its id.
 */
export async function send({ patient_id, role }, route, body) {
  const id = newKey();
  justKept.add(id);
  await store.add({ id, key: id, patient_id, role, route, body: { ...body, at: new Date(nowMs()).toISOString() }, keptMs: newMomentMs() });
  setTimeout(() => justKept.delete(id) && store.noteChange(), SLOW_AFTER_MS);
  sendWaiting();
  return id;
}

/**
 * Takes over a rating that the first release kept beside the packets.
 * @param {{route: string, body: Message["body"]}} rating
 * @returns {Promise<boolean>} Whether it is safe here.
 */
export async function adopt({ route, body }) {
  const id = `${route} ${body.scale} ${body.at}`;
  if (taken.has(id)) return true;
  return store.add({ id, key: newKey(), patient_id: route.split("/")[1], role: "patient", route: "ratings", body, keptMs: newMomentMs() });
}

/**
 * What has become of some messages: the worst that holds for any of them.
 * @param {string[]} ids
 * @returns {Promise<"sending" | "sent" | "waiting" | "unkept" | "refused">}
 */
export async function stateOf(ids) {
  if (ids.every((id) => taken.has(id))) return "sent";
  const left = (await store.all()).filter(({ id }) => ids.includes(id));
  // One that is gone was sent by another tab, unless the store has only failed to list it.
  if (!left.length) return store.isReadable() ? "sent" : "waiting";
  if (left.some((each) => each.isRefused || !senderOf(each))) return "refused";
  if (left.every(({ id }) => justKept.has(id))) return "sending";
  return left.some(({ id }) => store.isOnlyInMemory(id)) ? "unkept" : "waiting";
}

/**
 * A sign-in like the one that made the message, or else any that may send it.
 * @param {Message} message
 * @returns {SignIn | undefined}
 */
function senderOf({ patient_id: patient, role, route }) {
  const known = [account.get(), ...formerSignIns()].filter((each) => each?.patient_id === patient);
  return known.find((each) => each.role === role) ?? (route === "problems" ? known[0] : undefined);
}

/**
 * The message's time by the server's clock, for a phone whose own is wrong.
 * @param {Message} message
 * @param {number} serverMs
 */
function timeByServer({ keptMs }, serverMs) {
  // The server gives whole seconds. Keeping the first estimate keeps the messages apart and in order.
  if (Math.abs(serverMs - Date.now() - serverAheadMs) > 5000) serverAheadMs = serverMs - Date.now();
  const ageMs = Date.now() - keptMs;
  const hasClockJumped = ageMs < -1000 || ageMs > YEAR_MS;
  return new Date((hasClockJumped ? newMomentMs() : keptMs) + serverAheadMs).toISOString();
}

/**
 * What to keep in place of a refused message. It has a new key, or the server might repeat its refusal unread.
 * @param {Message} message
 * @param {{status: number, fields: {at?: string, exercise?: string}, serverMs: number}} refusal
 * @returns {Message | null}
 */
function afterRefusal(message, { status, fields, serverMs }) {
  const body = { ...message.body };
  if (fields.at && serverMs) body.at = timeByServer(message, serverMs);
  if (fields.exercise) delete body.exercise;
  const isMended = body.at !== message.body.at || body.exercise !== message.body.exercise;
  if (!isMended && status === 422 && body.scale === "effort") return null;
  return { ...message, body, key: newKey(), isRefused: !isMended };
}

/** @param {Message} message */
async function attempt(message) {
  const { id, key, patient_id: patient, route, body } = message;
  const sender = senderOf(message);
  if (!sender || performance.now() < (notBeforeMs.get(id) ?? 0)) return;
  notBeforeMs.set(id, Infinity);
  let waitMs = AFTER_FAILURE_MS;
  try {
    await call("POST", `patients/${patient}/${route}`, { body, key, token: sender.token });
    taken.add(id);
    await store.replace(message, null);
  } catch (error) {
    // After a 401 it waits for the patient's next sign-in.
    if (error instanceof Refused && !error.mayPass && error.status !== 401) {
      const next = afterRefusal(message, error);
      if (next?.isRefused) waitMs = AFTER_REFUSAL_MS;
      await store.replace(message, next).catch(console.error);
    }
  }
  notBeforeMs.set(id, performance.now() + waitMs);
  justKept.delete(id);
  store.noteChange();
}

/** Tries each message that is due, and those about harm first. */
export async function sendWaiting() {
  const waiting = await store.all();
  for (const message of waiting.sort((a, b) => Number(mayTellOfHarm(b)) - Number(mayTellOfHarm(a)))) await attempt(message);
}
