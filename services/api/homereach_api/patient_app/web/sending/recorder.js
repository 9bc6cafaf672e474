// One session as numbered packets, just as a wearable makes them.
import { account } from "../api.js";
import { nowMs } from "../clock.js";
import * as outbox from "./outbox.js";

const PACKET_MS = 100;

function newBoot() {
  const [high, low] = crypto.getRandomValues(new Uint32Array(2));
  return (high >>> 11) * 2 ** 32 + low;
}

// `crypto.randomUUID` is missing on a plain HTTP address, where a wearable still works.
const newUuid = () =>
  "xxxxxxxx-xxxx-4xxx-8xxx-xxxxxxxxxxxx".replace(/x/g, () => (crypto.getRandomValues(new Uint8Array(1))[0] % 16).toString(16));

export class Recorder {
  session = newUuid();
  #device = account.get().device;
  #boot = newBoot();
  #spareBoot = newBoot();
  #seq = 0;
  #zeroMs = performance.now();
  #zeroUtcMs = nowMs();
  #lastMs = 0;
  #rows = [];
  #source = null;
  #release = () => {};
  #hasEnded = false;
  #onFull;

  /** `onFull` is called if the phone cannot keep a packet. */
  constructor(labels, onFull) {
    this.#onFull = onFull;
    navigator.storage?.persist?.();
    navigator.locks?.request(this.session, () => new Promise((resolve) => (this.#release = resolve)));
    this.event("session_start", labels);
  }

  /** Takes the phone's own samples, as those of `sensor`. */
  listenTo(motion, sensor) {
    this.#source = { sensor, rate_hz: motion.rateHz };
    motion.onSample = ({ timeMs, acc, gyr }) => {
      const atMs = timeMs - this.#zeroMs;
      if (!this.#source || atMs <= this.#lastMs) return;
      if (this.#rows.length && atMs - this.#rows[0].atMs > 2 * PACKET_MS) this.#flush();
      this.#lastMs = atMs;
      this.#rows.push({ atMs, acc, gyr });
      if (atMs - this.#rows[0].atMs + 1000 / motion.rateHz >= PACKET_MS - 1) this.#flush();
    };
  }

  event(event, details = {}) {
    this.#flush();
    return this.#keep(Math.max(this.#lastMs, performance.now() - this.#zeroMs), { event, ...details });
  }

  async end() {
    if (this.#hasEnded) return;
    this.#hasEnded = true;
    this.#flush();
    this.#source = null;
    await this.event("session_end");
    this.#release();
  }

  #flush() {
    const rows = this.#rows.splice(0);
    if (!rows.length) return;
    this.#keep(rows[0].atMs, {
      ...this.#source,
      dt_us: rows.map((row) => Math.round(1000 * (row.atMs - rows[0].atMs))),
      acc: rows.map((row) => row.acc),
      gyr: rows.map((row) => row.gyr),
    });
  }

  #keep(atMs, content) {
    const { session } = this;
    const { assignment } = this.#device;
    const times = { t_us: Math.round(1000 * atMs), utc_ms: Math.round(this.#zeroUtcMs + atMs) };
    const packet = { boot: this.#boot, seq: this.#seq++, ...times, assignment, session, ...content };
    // Under a boot of its own, so that it can never take a number that this one uses.
    const lastUtcMs = Math.ceil(this.#zeroUtcMs + Math.max(atMs, this.#lastMs));
    const ending = { boot: this.#spareBoot, seq: 0, t_us: 0, utc_ms: lastUtcMs, assignment, session, event: "session_end" };
    return outbox.keepPacket(this.#device, packet, content.event === "session_end" ? null : ending).catch(this.#onFull);
  }
}

/** Ends the sessions that a reload or a flat battery cut off, but none that another tab is in. */
export async function endAbandoned() {
  for (const { device, packet } of await outbox.endings()) {
    const end = async () => {
      const stillOpen = (await outbox.endings()).some((each) => each.packet.session === packet.session);
      if (stillOpen) await outbox.keepPacket(device, packet, null);
    };
    if (navigator.locks) navigator.locks.request(packet.session, end);
    else await end();
  }
}
