// The screens before an exercise. Each gives false if the patient turns back.
import { isCovered } from "../cover.js";
import { ask, button, choose, counted, html, pair, paragraph, tell, withinSight } from "../page.js";
import { say } from "../speech.js";
import { figure } from "./figure.js";
import { NoMotion, startMotion } from "./motion.js";

const PLACES = { upper_arm: "upper arm", forearm: "forearm", hand: "hand" };
const COUNTDOWN_S = 3;
const GETTING_READY_MS = 10_000;
const CALIBRATION = [
  ["still", 7, "Keep still", "Let your arm hang, with your palm towards your leg. Or rest it on the table."],
  ["forward", 14, "Lift forward", "Lift your arm forward and lower it, three times. Only as far as is easy."],
  ["elbow", 14, "Bend your elbow", "Bend and straighten your elbow, three times. Only as far as is easy."],
];

const next = (label = "Next") => button(label, true, "first");
const back = () => button("Back", false);

export function instruct(plan, side) {
  const support = { true: "Your arm rests on the table.", false: "Your arm does not rest on the table." }[plan.on_table];
  const times = `Do it ${counted(plan.repetitions, "time")}${plan.sets > 1 ? `, in each of ${plan.sets} sets` : ""}.`;
  const words = [plan.start, plan.movement, support, plan.repetitions && times].filter(Boolean);
  const hear = button("Say it again", () => say(words.join(" ")));
  return tell(plan.name, figure(plan.picture, side), paragraph(words.join(" ")), next(), pair(hear, back()));
}

/** Gives "wearable", or the phone's motion. */
export async function chooseSensor(plan, today) {
  if (today.wearable) {
    const worn = today.wearable === "glove" ? "glove" : "sensors";
    const phone = button("Use this phone instead", "phone");
    const choice = await tell(`Put on your ${worn}`, paragraph(`They go on your ${today.side} arm. Switch them on.`), next("I am wearing them"), phone, back());
    if (choice !== "phone") return choice && "wearable";
  }
  const place = paragraph(`Strap it firmly to your ${today.side} ${PLACES[plan.sensor] ?? "forearm"}. Leave the screen on and the sound up.`);
  const allow = button("It is strapped on", () => ((allow.disabled = true), choose(startMotion())), "first");
  try {
    return await tell("Strap on this phone", figure("still", today.side, { phoneAt: plan.sensor }), place, allow, back());
  } catch (error) {
    if (!(error instanceof NoMotion)) throw error;
    return tell("The phone cannot be the sensor", paragraph(error.message), back());
  }
}

export const awaitSensor = () =>
  tell("Waiting for your sensor", paragraph("Check that it is switched on, and near your wifi."), button("Stop", false));

// They move on by themselves, as the phone may be on the arm.
export async function calibrate(side, sensor) {
  const steps = CALIBRATION.slice(0, sensor === "upper_arm" ? 2 : undefined);
  for (const [at, [picture, seconds, title, words]] of steps.entries()) {
    const step = html("small", {}, `Setting up: step ${at + 1} of ${steps.length}`);
    const asked = tell(title, step, figure(picture, side), paragraph(words), next(), button("Stop", false));
    if (!(await withinSight(1000 * seconds, true, asked))) return false;
  }
  return true;
}

export function takePosition(plan, side) {
  const picture = figure(plan.picture, side, { atStart: true });
  return withinSight(GETTING_READY_MS, true, tell("Get ready", picture, paragraph(plan.start), next("I am ready"), button("Stop", false)));
}

export function countDown() {
  const number = html("p", { class: "number", role: "timer" });
  let left = COUNTDOWN_S;
  const tick = () => (left ? ((number.textContent = left), say(`${left--}`)) : choose(true));
  const asked = ask("Hold still", number, button("Stop", false));
  const timer = setInterval(() => (isCovered() ? (left = COUNTDOWN_S) : tick()), 1000);
  tick();
  return asked.finally(() => clearInterval(timer));
}
