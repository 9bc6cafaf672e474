// Packets wait here, in IndexedDB, until the server has answered for them.
import { call } from "../api.js";
import { sleep } from "../page.js";
import { endFormerSignIns } from "./former_sign_ins.js";
import { adopt, sendWaiting } from "./messages.js";

const MOST_AT_ONCE = 500;
const RETRY_MS = 2000;
const SPACING_MS = 50;
const HEAD_START_MS = 1500;

const opened = new Promise((resolve, reject) => {
  const opening = indexedDB.open("homereach", 1);
  opening.onupgradeneeded = () => {
    opening.result.createObjectStore("packets", { keyPath: ["device.id", "packet.boot", "packet.seq"] });
    opening.result.createObjectStore("ratings", { keyPath: ["route", "body.at", "body.scale"] });
    opening.result.createObjectStore("endings", { keyPath: "packet.session" });
  };
  opening.onsuccess = () => resolve(opening.result);
  opening.onerror = () => reject(opening.error);
});
let hasNews = false;
let wake = () => {};

async function transact(mode, work) {
  const transaction = (await opened).transaction(["packets", "ratings", "endings"], mode);
  const stores = Object.fromEntries([...transaction.objectStoreNames].map((name) => [name, transaction.objectStore(name)]));
  const asked = work(stores);
  return new Promise((resolve, reject) => {
    transaction.oncomplete = () => resolve(asked?.result);
    transaction.onabort = () => reject(transaction.error);
  });
}

async function add(work) {
  await transact("readwrite", work);
  hasNews = true;
  wake();
}

/** `ending` is the packet to send if this one proves to be the session's last; null after the end. */
export const keepPacket = (device, packet, ending) =>
  add(({ packets, endings }) => {
    packets.put({ device, packet });
    if (ending) endings.put({ device, packet: ending });
    else endings.delete(packet.session);
  });

export const countPackets = (id) => transact("readonly", ({ packets }) => packets.count(IDBKeyRange.bound([id], [id, Infinity])));
export const endings = () => transact("readonly", (stores) => stores.endings.getAll());

const isSettled = ({ boot, seq }, receipts) =>
  receipts.some(
    (receipt) =>
      receipt.boot === boot &&
      (receipt.stored.some(([first, last]) => first <= seq && seq <= last) ||
        receipt.refused.some((refusal) => refusal.seq === seq)),
  );

// Each device's in turn, so that one that has been revoked holds up no other.
async function sendPackets() {
  let [from, more] = [null, false];
  for (;;) {
    const found = await transact("readonly", ({ packets }) => packets.getAll(from, MOST_AT_ONCE));
    if (!found.length) return more;
    const { id, secret } = found[0].device;
    const body = found.filter((each) => each.device.id === id).map((each) => each.packet);
    const answer = await call("POST", `devices/${id}/packets`, { body, token: secret, key: null }).catch(() => null);
    const settled = body.filter((packet) => isSettled(packet, answer?.items ?? []));
    await transact("readwrite", ({ packets }) => settled.forEach(({ boot, seq }) => packets.delete([id, boot, seq])));
    more ||= settled.length === MOST_AT_ONCE;
    from = IDBKeyRange.lowerBound([id, Infinity]);
  }
}

// The first release kept its ratings here.
async function handOverRatings() {
  for (const { route, body } of await transact("readonly", ({ ratings }) => ratings.getAll())) {
    if (await adopt({ route, body })) await transact("readwrite", ({ ratings }) => ratings.delete([route, body.at, body.scale]));
  }
}

export async function keepSending() {
  addEventListener("online", () => wake());
  for (;;) {
    hasNews = false;
    await handOverRatings().catch(console.error);
    // Reports go before a backlog of packets, but one that hangs does not stop them.
    await Promise.race([sendWaiting().then(() => void endFormerSignIns()), sleep(HEAD_START_MS)]);
    const more = await sendPackets().catch(console.error);
    await new Promise((resolve) => {
      wake = resolve;
      setTimeout(resolve, more || hasNews ? SPACING_MS : RETRY_MS);
    });
  }
}
