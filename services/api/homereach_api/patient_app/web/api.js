// Calls to the server, who is signed in, and what is said while there is no connection.
import { keyFor, noteAnswered } from "./sending/keys.js";

const ROOT = new URL("../api/v1/", location.href);
const PATIENCE_MS = 15_000;
const OFFLINE = "No connection. What you do is kept on this phone, and is sent later.";
const ACCOUNT = "homereach.account";
const SEEN = "homereach.seen.";

/** `status` is 0 if the server was not reached. */
export class Refused extends Error {
  constructor(status, message, fields = {}, headers = new Headers()) {
    super(message);
    this.status = status;
    this.fields = fields;
    this.serverMs = Date.parse(headers.get("Date"));
    this.isUnderWay = status === 409 && headers.has("Retry-After");
  }

  get mayPass() {
    return this.status === 0 || this.status === 408 || this.status === 429 || this.isUnderWay || this.status >= 500;
  }
}

export const account = {
  get: () => JSON.parse(localStorage.getItem(ACCOUNT)),
  set(signedIn) {
    account.dropAnswers();
    store(signedIn);
  },
  update: (changes) => store({ ...account.get(), ...changes }),
  forget: () => account.set(null),
  dropAnswers() {
    for (const key of Object.keys(localStorage)) if (key.startsWith(SEEN)) localStorage.removeItem(key);
  },
};

function store(signedIn) {
  if (signedIn) localStorage.setItem(ACCOUNT, JSON.stringify(signedIn));
  else localStorage.removeItem(ACCOUNT);
  dispatchEvent(new Event("account"));
}

/** What `keep` was given, for as long as the sign-in lasts. */
export const kept = (name) => JSON.parse(localStorage.getItem(SEEN + name));

export function keep(name, value) {
  try {
    if (account.get()) localStorage.setItem(SEEN + name, JSON.stringify({ ...value, keptAt: Date.now() }));
  } catch (error) {
    console.warn(error); // A full phone must still be able to report harm.
  }
}

export const own = (route) => `patients/${account.get().patient_id}/${route}`;

export function noteConnection(isUp) {
  const words = account.get()?.role === "patient" ? OFFLINE : "No connection.";
  const notice = document.querySelector("#connection");
  if (Boolean(notice.textContent) === isUp) notice.textContent = isUp ? "" : words;
}

/** A POST gets an Idempotency-Key, unless `key` gives one or is null. */
export async function request(method, route, options = {}) {
  const { body, token = account.get()?.token, accept, signal } = options;
  const identity = method === "POST" && options.key === undefined && JSON.stringify([token, route, body]);
  const key = identity ? keyFor(identity) : options.key;
  const headers = { Accept: accept ?? "application/json", "Content-Type": "application/json" };
  if (token) headers.Authorization = `Bearer ${token}`;
  if (key) headers["Idempotency-Key"] = key;
  const sent = { method, headers, body: JSON.stringify(body), signal: signal ?? AbortSignal.timeout(PATIENCE_MS) };
  const response = await fetch(new URL(route, ROOT), sent).catch(() => null);
  if (!signal?.aborted) noteConnection(Boolean(response) && response.status < 500);
  if (response?.status === 401 && token && token === account.get()?.token) account.forget();
  if (response?.ok) return noteAnswered(identity), response;
  const cause = await response?.json().catch(() => null);
  const refusal = new Refused(response?.status ?? 0, cause?.error ?? "There is no connection just now.", cause?.fields, response?.headers);
  if (!refusal.mayPass) noteAnswered(identity);
  throw refusal;
}

export async function call(method, route, options = {}) {
  const response = await request(method, route, options);
  if (response.status === 204) return null;
  return response.json().catch(() => Promise.reject(new Refused(0, "The connection was lost.")));
}

/** Without a connection, the last answer, with the time at which it was `keptAt`. */
export async function read(route) {
  const asking = account.get();
  try {
    const fresh = await call("GET", route);
    // Access may have ended while the answer was on its way.
    if (asking?.token === account.get()?.token && !account.get()?.lacks_consent) keep(route, fresh);
    return fresh;
  } catch (error) {
    const last = error.mayPass && kept(route);
    if (!last) throw error;
    return last;
  }
}

addEventListener("offline", () => noteConnection(false));
addEventListener("online", () => call("GET", "health").catch(() => {}));
