import { call, own, read } from "../api.js";
import * as clock from "../clock.js";
import { exercise, followAlong, lesson } from "../exercise/exercise.js";
import { wasLeft } from "../exercise/in_hand.js";
import { follow } from "../exercise/live.js";
import { passedTooOften } from "../exercise/stopping.js";
import { ask, bar, button, card, choose, counted, html, pair, paragraph, small } from "../page.js";
import { withWhatHurt } from "../safety/hurt.js";
import { unsentHarm, unsentNotice } from "../safety/unsent.js";
import { pastDays } from "./days.js";
import { dueNow, pickExercise, whatNow } from "./offer.js";
import { settings } from "./settings.js";

const REFRESH_MS = 30_000;
const POSTPONE_MIN = 15;
let isDismissed = false; // the exercise that the wearable is in

function untilNext({ next_at: next, time_zone: timeZone, exercises }) {
  if (!exercises.length) return "Your therapist has not planned any exercises just now.";
  if (!next) return "Nothing more is planned this week.";
  const minutes = Math.max(1, Math.ceil((Date.parse(next) - clock.nowMs()) / 60_000));
  if (minutes < 90) return `Your next exercise is in ${counted(minutes, "minute")}.`;
  if (minutes < 24 * 60) return `Your next exercise is in ${Math.round(minutes / 60)} hours.`;
  return `Your next exercise is on ${new Date(next).toLocaleDateString("en", { weekday: "long", timeZone })}.`;
}

function armUse({ today_percent: percent, goal_percent: goal }) {
  if (percent === null) return card("Using your arm", paragraph(`Your goal is ${Math.round(goal)}% of the time.`), small("Too little is measured yet today."));
  const words = `${Math.round(percent)}% of the time. Your goal is ${Math.round(goal)}%.`;
  return card("Using your arm", paragraph(words), bar("Arm use against your goal", percent, goal));
}

function soFar({ stars, reps, goal_reps: goal, hurt_today: hasHurt, exercises }) {
  if (hasHurt || exercises.some((each) => each.resting)) return reps > 0 && card("So far today", paragraph(counted(reps, "repetition")));
  const earned = html("p", { class: "stars" }, html("span", { "aria-hidden": true }, stars ? "★ " : "☆ "), counted(stars, "star"));
  const done = paragraph(goal ? `${reps} of ${counted(goal, "repetition")}` : counted(reps, "repetition"));
  return card("So far today", earned, done, goal && bar("Repetitions against your goal", reps, goal));
}

const content = (day) => [
  ...whatNow(day, untilNext(day)),
  ...day.encouragements.map(({ text, author_name: name }) => card(`From ${name}`, html("blockquote", {}, text))),
  day.personal_goals.length > 0 && card("Your goal", day.personal_goals.map((text) => paragraph(text))),
  !day.keptAt && soFar(day),
  !day.keptAt && !day.hurt_today && day.arm_use && armUse(day.arm_use),
  pair(button("Past days", "days"), button("Settings", "settings")),
];

async function load() {
  const day = await read(own("today"));
  if (!day.keptAt) clock.setTo(day.now);
  return withWhatHurt(day, (await unsentHarm()).length > 0);
}

// It is drawn again only if it has changed, or a screen reader would lose its place.
async function show(day) {
  const words = (each) => content(each).map((node) => node?.textContent).join();
  const shown = words(day);
  let isShown = true;
  const refresh = async () => {
    const hasChanged = await load().then((now) => words(now) !== shown, () => true);
    if (isShown && hasChanged) choose("refresh");
  };
  const asked = ask("Today", unsentNotice, content(day));
  const timer = setInterval(refresh, REFRESH_MS);
  document.addEventListener("visibilitychange", refresh);
  const stopFollowing = day.wearable && follow((now) => {
    if (now?.stage !== "exercising") isDismissed = false;
    else if (!wasLeft(now) && (!isDismissed || passedTooOften(now))) choose({ underWay: now });
  });
  return asked.finally(() => {
    isShown = false;
    clearInterval(timer);
    document.removeEventListener("visibilitychange", refresh);
    if (stopFollowing) stopFollowing();
  });
}

export async function today() {
  const day = await load();
  const choice = await show(day);
  if (choice.underWay) isDismissed = (await followAlong(choice.underWay, day)) === "close";
  const chosen = choice === "start" ? dueNow(day) : choice === "pick" && (await pickExercise(day));
  if (chosen) await exercise(chosen, day);
  if (choice === "postpone") await call("POST", own("today/postpone"), { body: { minutes: POSTPONE_MIN } });
  if (choice === "skip" && (await ask("Skip this time?", button("Yes, skip", true, "first"), button("Back", false)))) {
    await call("POST", own("today/skip"));
  }
  if (choice === "days") await pastDays();
  if (choice === "settings") {
    const place = await settings();
    if (place) await exercise(lesson(place), day);
  }
}
