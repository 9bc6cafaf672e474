// Calls to the server, who is signed in, and what is said while there is no connection.
const ROOT = new URL("../api/v1/", location.href);
const PATIENCE_MS = 15_000;
const OFFLINE = "No connection. Your exercise is kept on this phone, and is sent later.";
const ACCOUNT = "homereach.account";
const SEEN = "homereach.seen.";

/** `status` is 0 if the server was not reached. */
export class Refused extends Error {
  constructor(status, message) {
    super(message);
    this.status = status;
  }

  get mayPass() {
    return this.status === 0 || this.status === 429 || this.status >= 500;
  }
}

export const account = {
  get: () => JSON.parse(localStorage.getItem(ACCOUNT)),
  set(signedIn) {
    account.forget();
    localStorage.setItem(ACCOUNT, JSON.stringify(signedIn));
  },
  forget() {
    const own = Object.keys(localStorage).filter((key) => key === ACCOUNT || key.startsWith(SEEN));
    for (const key of own) localStorage.removeItem(key);
  },
};

export const own = (route) => `patients/${account.get().patient_id}/${route}`;

export function noteConnection(isUp) {
  const words = account.get()?.role === "patient" ? OFFLINE : "No connection.";
  const notice = document.querySelector("#connection");
  if (Boolean(notice.textContent) === isUp) notice.textContent = isUp ? "" : words;
}

export async function request(method, route, { body, token = account.get()?.token, accept, signal } = {}) {
  const headers = { Accept: accept ?? "application/json", "Content-Type": "application/json" };
  if (token) headers.Authorization = `Bearer ${token}`;
  const options = { method, headers, body: JSON.stringify(body), signal: signal ?? AbortSignal.timeout(PATIENCE_MS) };
  const response = await fetch(new URL(route, ROOT), options).catch(() => null);
  if (!signal?.aborted) noteConnection(Boolean(response) && response.status < 500);
  if (response?.ok) return response;
  const cause = await response?.json().catch(() => null);
  throw new Refused(response?.status ?? 0, cause?.error ?? "There is no connection just now.");
}

export async function call(method, route, options) {
  const response = await request(method, route, options);
  if (response.status === 204) return null;
  return response.json().catch(() => Promise.reject(new Refused(0, "The connection was lost.")));
}

/** Without a connection, the last answer, with the time at which it was `keptAt`. */
export async function read(route) {
  try {
    const fresh = await call("GET", route);
    localStorage.setItem(SEEN + route, JSON.stringify({ ...fresh, keptAt: Date.now() }));
    return fresh;
  } catch (error) {
    const kept = error.mayPass && JSON.parse(localStorage.getItem(SEEN + route));
    if (!kept) throw error;
    return kept;
  }
}

addEventListener("offline", () => noteConnection(false));
addEventListener("online", () => call("GET", "health").catch(() => {}));
