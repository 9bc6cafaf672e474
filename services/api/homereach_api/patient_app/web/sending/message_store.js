// Reports, ratings and stops wait here, in IndexedDB, until the server has taken them.
// They have a database apart from the packets', since any open tab of an older version would block a change to that one.

/**
 * @typedef {object} Message
 * @property {string} id
 * @property {string} key Its Idempotency-Key.
 * @property {string} patient_id
 * @property {"patient" | "carer"} role Of whoever made it.
 * @property {"problems" | "ratings" | "stops"} route Under the patient's.
 * @property {Record<string, any>} body
 * @property {number} keptMs By the phone's own clock.
 * @property {boolean} [isRefused]
 */

/** @type {Map<string, Message>} Those for which the phone has no room last as long as the page. */
const inMemory = new Map();
const otherTabs = new BroadcastChannel("homereach-messages");
/** @type {Set<() => void>} */
const listeners = new Set();
/** @type {Promise<IDBDatabase> | null} */
let opened = null;
let wasListed = false;

/** @returns {Promise<IDBDatabase>} */
function open() {
  return new Promise((resolve, reject) => {
    const opening = indexedDB.open("homereach-messages", 1);
    opening.onupgradeneeded = () => opening.result.createObjectStore("messages", { keyPath: "id" });
    opening.onsuccess = () => resolve(opening.result);
    opening.onerror = () => reject(opening.error);
  });
}

/**
 * @template T
 * @param {IDBTransactionMode} mode
 * @param {(messages: IDBObjectStore) => IDBRequest<T>} work
 * @returns {Promise<T>}
 */
async function transact(mode, work) {
  try {
    const transaction = (await (opened ??= open())).transaction("messages", mode, { durability: "strict" });
    const asked = work(transaction.objectStore("messages"));
    return await new Promise((resolve, reject) => {
      transaction.oncomplete = () => resolve(asked.result);
      transaction.onabort = () => reject(transaction.error);
    });
  } catch (error) {
    opened = null; // A browser may close the connection, and the next try then needs a new one.
    throw error;
  }
}

const tellListeners = () => listeners.forEach((listener) => listener());
otherTabs.onmessage = tellListeners;

export function noteChange() {
  otherTabs.postMessage(null);
  tellListeners();
}

/**
 * @param {() => void} listener
 * @returns {() => void} Stops it.
 */
export function onChange(listener) {
  listeners.add(listener);
  return () => listeners.delete(listener);
}

export const isReadable = () => wasListed;

/** @param {string} id */
export const isOnlyInMemory = (id) => inMemory.has(id);

/** @returns {Promise<Message[]>} Oldest first. */
export async function all() {
  const stored = await transact("readonly", (messages) => messages.getAll()).catch(() => null);
  wasListed = stored !== null;
  return [...(stored ?? []), ...inMemory.values()].sort((a, b) => a.keptMs - b.keptMs);
}

/**
 * @param {Message} message
 * @returns {Promise<boolean>} Whether it will outlast the page.
 */
export async function add(message) {
  try {
    await transact("readwrite", (messages) => messages.put(message));
    inMemory.delete(message.id);
  } catch {
    inMemory.set(message.id, message);
  }
  return !inMemory.has(message.id);
}

/**
 * Changes a message, or with null removes it, unless another tab has been there first.
 * @param {Message} old
 * @param {Message | null} next
 */
export async function replace({ id, key }, next) {
  if (inMemory.has(id)) {
    if (next) inMemory.set(id, next);
    else inMemory.delete(id);
    return;
  }
  await transact("readwrite", (messages) => {
    const found = messages.get(id);
    found.onsuccess = () => found.result?.key === key && (next ? messages.put(next) : messages.delete(id));
    return found;
  });
}
