// What the coach says in place of praise, once something has hurt or gone too far.

/** @typedef {import("./in_hand.js").Feedback} Feedback */

const CLEARLY_RAISED_DEG = 15;
const LEANING = { sign: "!", words: "Sit upright. Let your arm do the work.", spoken: true };
const LEANT = { sign: "!", words: "You leant that time. Keep your back upright.", spoken: true, once: true };
const COMING_BACK = { sign: "↓", words: "Come back slowly." };
const PASSED = { sign: "!", words: "That was past your limit. Rest, and keep it smaller.", spoken: true, once: true };
const RESTING = { sign: "!", words: "This exercise is resting. Please stop.", spoken: true, once: true };
const STARTS_HIGH = { sign: "!", words: "Your limit is nearer from here. Keep it small.", spoken: true, once: true };
export const GENTLY = { words: "Go gently. Stop if it hurts." };

/**
 * The limit stays put when the start is set higher, so less room is left.
 * @param {Feedback} now
 */
export const limitFromStart = ({ safe_limit_deg: limit, start_raised_deg: raised }) => (limit ? Math.max(0, limit - raised) : null);

/** @param {{hurt_today?: boolean, resting?: string | null}} plan */
export function watchFaults(plan) {
  let [count, passesMadeGood] = [0, 0];

  /** @param {Feedback} now */
  const mayPraise = (now) => !(plan.hurt_today || plan.resting || now.limit_passes || now.leaning || now.last_fault);

  /**
   * Advice that goes before any other but the warning at the limit itself.
   * @param {Feedback} now
   */
  function adviceFor(now) {
    // A pass that was no repetition leaves `last_fault` as it was, so passes are counted as well.
    if (now.count > count && now.last_fault !== "safe_limit") passesMadeGood = now.limit_passes;
    const hasJustPassed = now.limit_passes > passesMadeGood;
    const isAtStart = now.phase === "at_start";
    count = now.count;
    if (plan.resting) return RESTING;
    if (now.leaning) return LEANING;
    if (hasJustPassed) return isAtStart ? PASSED : now.phase === "at_target" ? COMING_BACK : GENTLY;
    if (isAtStart && now.safe_limit_deg && now.start_raised_deg >= CLEARLY_RAISED_DEG) return STARTS_HIGH;
    return isAtStart && now.last_fault === "trunk_lean" ? LEANT : null;
  }

  return { mayPraise, adviceFor };
}
