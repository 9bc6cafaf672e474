// The phone's own motion, in the protocol's units and signs.
const LEARNING_SAMPLES = 20;
const PATIENCE_MS = 5000;
const RADIANS = Math.PI / 180;

export class NoMotion extends Error {}

const rounded = (values, factor) => values.map((value) => Math.round(value * factor * 1e4) / 1e4);

// Where "up" is in the phone's axes. Browsers agree on orientation, but not on acceleration.
function upFrom({ beta, gamma }) {
  const [pitch, roll] = [beta * RADIANS, gamma * RADIANS];
  return [-Math.cos(pitch) * Math.sin(roll), Math.sin(pitch), Math.cos(pitch) * Math.cos(roll)];
}

// Safari gives gravity's pull, and the others the push against it. An iPad calls itself a Mac.
const usualSign = () => (/iPhone|iPad|iPod|Macintosh/.test(navigator.userAgent) ? -1 : 1);

async function askLeave() {
  if (!isSecureContext) {
    throw new NoMotion("A phone gives its movement only to an address that begins with https. Please tell your therapist.");
  }
  const answer = await window.DeviceMotionEvent?.requestPermission?.().catch(() => "denied");
  if (answer === "denied") throw new NoMotion("The app may not use this phone’s movement. Close it, open it again, and choose Allow.");
}

/** Call it from a tap, or Safari will not ask. It first learns the rate and the sign. */
export async function startMotion() {
  await askLeave();
  const listening = new AbortController();
  const motion = { rateHz: null, onSample: () => {}, stop: () => listening.abort() };
  const timesMs = [];
  let [up, agreement, sign] = [null, 0, 0];

  function learn(timeMs, acc) {
    if (up) agreement += acc.reduce((sum, value, axis) => sum + value * up[axis], 0);
    if (timesMs.push(timeMs) < LEARNING_SAMPLES) return;
    const stepsMs = timesMs.slice(1).map((ms, at) => ms - timesMs[at]).sort((a, b) => a - b);
    motion.rateHz = Math.round(1000 / Math.max(stepsMs[stepsMs.length >> 1], 1));
    sign = Math.sign(agreement) || usualSign();
  }

  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => {
      motion.stop();
      reject(new NoMotion("This device does not report how it turns, so it cannot be the sensor. Try another phone."));
    }, PATIENCE_MS);
    addEventListener("deviceorientation", (event) => (up = event.beta === null ? null : upFrom(event)), listening);
    addEventListener(
      "devicemotion",
      ({ accelerationIncludingGravity: push, rotationRate: turn, timeStamp: timeMs }) => {
        const [acc, gyr] = [[push?.x, push?.y, push?.z], [turn?.alpha, turn?.beta, turn?.gamma]];
        if (![...acc, ...gyr].every(Number.isFinite)) return;
        if (sign) return motion.onSample({ timeMs, acc: rounded(acc, sign), gyr: rounded(gyr, RADIANS) });
        learn(timeMs, acc);
        if (!sign) return;
        clearTimeout(timer);
        resolve(motion);
      },
      listening,
    );
  });
}
