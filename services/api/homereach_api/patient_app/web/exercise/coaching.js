// The screen and the voice during the exercise itself.
import { ask, button, choose, html, pair, stars } from "../page.js";
import { noteHurt } from "../safety/hurt.js";
import { announce, say } from "../speech.js";
import { dial } from "./dial.js";
import { GENTLY, watchFaults } from "./faults.js";
import { passedTooOften } from "./stopping.js";

const SILENT_MS = 3000;
const REPEAT_MS = 3000;
const LAST_LOOK_MS = 1500;
const ARROWS = { up: "↑", down: "↓", forward: "↗", back: "↙", out: "⟷", in: "⇥", turn_in: "↺", turn_out: "↻" };
const NO_FEEDBACK = {
  sign: "…",
  words: "I cannot follow you just now, or warn you. Go gently.",
  spoken: true,
  once: true,
};

function adviceFor(now, plan, faults) {
  const [fault, mayPraise] = [faults.adviceFor(now), faults.mayPraise(now)];
  if (now.past_safe_limit) return { sign: "!", words: "Far enough. Ease back.", spoken: true, warning: true };
  if (now.stage === "waiting") return { sign: "…", words: "Waiting for your sensor." };
  if (now.range_deg === null) return { sign: "●", words: "Rest in the start position." };
  if (fault) return fault;
  if (now.correction) return { sign: ARROWS[now.correction], words: now.correction_words, spoken: true };
  const holding = now.hold_left_s > 0 && { sign: `${Math.ceil(now.hold_left_s)}`, words: "Hold it there." };
  if (now.phase === "at_target") return { sign: "✓", words: "Now come back.", ...holding, spoken: true };
  if (now.phase !== "at_start") return mayPraise ? { words: "Nice and steady." } : GENTLY;
  if (plan.sets > 1 && now.count && now.count % plan.repetitions === 0) {
    return { sign: "✓", words: mayPraise ? "That is one set. Rest, then go on." : "That is one set. Rest now.", spoken: true, once: true };
  }
  return holding || (mayPraise ? { words: now.count ? "And again." : "Off you go." } : GENTLY);
}

/** `plan` may be empty. Without `setStart`, the wearable's own button runs the session. */
export function coaching(title, plan, setStart) {
  const [range, faults] = [dial(), watchFaults(plan)];
  const [count, earned] = [html("p", { class: "number" }, "0"), html("div", {}, stars(0))];
  const [sign, words] = [html("span", { "aria-hidden": true }), html("span")];
  const advice = html("p", { class: "advice", role: "status" }, sign, words);
  let [shown, said, silence, ending] = [{ count: 0, stars: 0 }, {}, null, null];

  function advise(next) {
    sign.textContent = next.sign ?? "";
    if (words.textContent !== next.words) words.textContent = next.words;
    advice.classList.toggle("warning", Boolean(next.warning));
    const isRepeat = said.words === next.words && (next.once || performance.now() < said.atMs + REPEAT_MS);
    if (!next.spoken || isRepeat) return;
    if (next.warning) navigator.vibrate?.([300, 100, 300]);
    if ((next.warning ? announce(next.words) : say(next.words, false)) || next.warning) said = { words: next.words, atMs: performance.now() };
  }

  function expectNews() {
    clearTimeout(silence);
    silence = setTimeout(() => (advise(NO_FEEDBACK), range.show({ ...shown, range_deg: null })), SILENT_MS);
  }

  function warnAndStop() {
    navigator.vibrate?.([300, 100, 300]);
    choose("stop");
  }

  function show(now) {
    if (now.limit_passes > (shown.limit_passes ?? 0)) noteHurt(now.exercise);
    if (passedTooOften(now)) return warnAndStop();
    expectNews();
    range.show(now);
    count.replaceChildren(`${now.count}`, html("span", {}, now.planned_reps && ` of ${now.planned_reps}`));
    if (now.stars !== shown.stars) earned.replaceChildren(stars(now.stars));
    if (now.count > shown.count && !now.past_safe_limit) {
      say(`${now.count}${now.stars > shown.stars && faults.mayPraise(now) ? ". A star!" : ""}`);
      said = {};
    }
    advise(adviceFor(now, plan, faults));
    shown = now;
    if (now.stage === "ended") choose("finish");
    if (setStart && now.planned_reps && now.count >= now.planned_reps) {
      ending ??= setTimeout(() => choose("finish"), LAST_LOOK_MS);
    }
  }

  const again = () => (setStart(), say("This is your start position now."));
  const buttons = setStart ? pair(button("Start from here", again), button("Finish", "finish")) : button("Close", "close");
  const asked = ask(title, range.node, count, earned, advice, buttons);
  const isWary = plan.hurt_today || plan.resting;
  earned.hidden = Boolean(isWary);
  advise(isWary ? GENTLY : { words: "Off you go." });
  say(isWary ? GENTLY.words : "Go.");
  expectNews();
  return { show, asked: asked.finally(() => [silence, ending].forEach(clearTimeout)) };
}
