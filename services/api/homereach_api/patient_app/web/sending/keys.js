// Keys for the header Idempotency-Key, by which the server does a request once however often it comes.
const SAME_REQUEST_WITHIN_MS = 5 * 60_000;

/** @type {Map<string, {key: string, atMs: number}>} */
const unanswered = new Map();

export const newKey = () => [...crypto.getRandomValues(new Uint8Array(16))].map((byte) => byte.toString(16).padStart(2, "0")).join("");

/**
 * A request that is made again because its answer was lost gets the key that it had before.
 * @param {string} request All that tells it from other requests.
 */
export function keyFor(request) {
  const earlier = unanswered.get(request);
  if (earlier && Date.now() - earlier.atMs < SAME_REQUEST_WITHIN_MS) return earlier.key;
  const key = newKey();
  unanswered.set(request, { key, atMs: Date.now() });
  return key;
}

/** @param {string} request */
export const noteAnswered = (request) => unanswered.delete(request);
