// An exercise from its instruction to its summary.
import { button, choose, paragraph, tell, within } from "../page.js";
import { refresh } from "../safety/clinic.js";
import { Recorder } from "../sending/recorder.js";
import { coaching } from "./coaching.js";
import { finish } from "./finishing.js";
import { busyWith, leaveSession } from "./in_hand.js";
import { follow } from "./live.js";
import { awaitSensor, calibrate, chooseSensor, countDown, instruct, takePosition } from "./preparing.js";
import { keepStop } from "./stopping.js";

const ENDINGS = {
  time: "The time is up, so we stop here.",
  full: "This phone has no room left, so we had to stop. Please free some space.",
};

/** A session in which the therapist, watching from the dashboard, captures a new exercise. */
export const lesson = (sensor) => ({
  name: "With your therapist",
  start: "Your therapist shows you where to start.",
  movement: "Hold still in each position when you are asked to.",
  picture: "as_shown",
  time_limit_s: 1200,
  sensor,
  is_taught: true,
});

export const exercise = (plan, today) => busyWith({ exercise: plan.exercise }, () => perform(plan, today));

async function perform(plan, today) {
  refresh();
  const sensor = (await instruct(plan, today.side)) && (await chooseSensor(plan, today));
  if (!sensor) return;
  const awake = navigator.wakeLock?.request("screen").catch(() => null);
  try {
    while ((await attempt(plan, today, sensor)) === "again");
  } finally {
    sensor.stop?.();
    (await awake)?.release();
  }
}

async function attempt(plan, today, sensor) {
  const wearable = sensor === "wearable";
  // One sensor gives a range without it. Joint angles, and the plane of a taught exercise, need it.
  const calibrates = plan.is_taught || (wearable && today.wearable === "arm");
  if (!calibrates && !(await takePosition(plan, today.side))) return;
  let [latest, hear, isFull] = [null, () => {}, false];
  const recorder = new Recorder({ exercise: plan.exercise, side: today.side, wearable }, () => ((isFull = true), choose(false)));
  if (!wearable) recorder.listenTo(sensor, plan.sensor);
  const stopFollowing = follow((now) => now?.session === recorder.session && hear((latest = now)));

  async function prepare() {
    if (calibrates) recorder.event("calibration");
    hear = (now) => now.stage !== "waiting" && choose(true);
    if (wearable && !(await awaitSensor())) return false;
    hear = () => {};
    if (calibrates && !(await calibrate(today.side, wearable ? null : plan.sensor))) return false;
    return (!calibrates || (await takePosition(plan, today.side))) && countDown();
  }

  async function work() {
    recorder.event("set_start", { first: true });
    const screen = coaching(plan.name, plan, () => recorder.event("set_start"));
    // Only a taught exercise depends on it: without it, nobody can say which way to correct.
    hear = (now) => (plan.is_taught && now.calibration_advice.length && !plan.asItIs ? choose("redo") : screen.show(now));
    return within(1000 * plan.time_limit_s, "time", screen.asked);
  }

  try {
    let outcome = (await prepare()) && (await work());
    hear = () => {};
    if (outcome === "redo") {
      const choices = [button("Set up again", "again", "first"), button("Go on without", "on")];
      outcome = await tell("Shall we set up again?", paragraph(latest.calibration_advice[0]), ...choices);
      plan = { ...plan, asItIs: true };
      if (outcome === "on") outcome = (await countDown()) && (await work());
      hear = () => {};
    }
    if (outcome === "stop") await keepStop(latest);
    await recorder.end();
    if (outcome === "again") return outcome;
    if (outcome || isFull) await finish(plan, recorder.session, () => latest, { preface: ENDINGS[isFull ? "full" : outcome], isStop: outcome === "stop" });
  } finally {
    stopFollowing();
    leaveSession({ session: recorder.session, at_s: 0 });
    await recorder.end(); // A report, or the end of access, cuts the screens short.
  }
}

/** An exercise that was started with the wearable's own button. */
export const followAlong = (first, today) => busyWith({ exercise: first.exercise, isByButton: true }, () => accompany(first, today));

async function accompany(first, today) {
  refresh();
  const unplanned = { exercise: first.exercise ?? undefined, hurt_today: today.hurt_today };
  const plan = today.exercises.find((each) => each.exercise === first.exercise) ?? unplanned;
  const screen = coaching(plan.name ?? "Your exercise", plan);
  let [latest, hear, outcome] = [first, screen.show, null];
  const stopFollowing = follow((now) => now && latest.stage !== "ended" && hear((latest = now)));
  try {
    screen.show(first);
    outcome = await screen.asked;
    hear = () => {};
    const isStop = outcome === "stop";
    if (isStop) leaveSession(latest);
    if (isStop) await keepStop(latest);
    if (outcome !== "close") await finish(plan, latest.session, () => latest, { isStop, isStillRecording: latest.stage !== "ended" });
    return outcome;
  } finally {
    stopFollowing();
    if (!outcome) leaveSession(latest);
  }
}
