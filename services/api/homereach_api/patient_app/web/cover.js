// Screens that lie over the app's own. The app goes on beneath them, unseen and unheard, so that
// none of its timers or events can take them away.
import { announce, silence } from "./speech.js";

const [beneath, above] = document.querySelectorAll("main");
/** @type {(choice: unknown) => void} */
let answer = () => {};

export const isCovered = () => !above.hidden;

/** @param {unknown} choice */
export const chooseAbove = (choice) => answer(choice);

/**
 * Hides the app's own screen until `screens` has finished.
 * @param {() => Promise<void>} screens
 */
export async function cover(screens) {
  [beneath.hidden, above.hidden] = [true, false];
  silence(true);
  try {
    await screens();
  } finally {
    above.replaceChildren();
    [beneath.hidden, above.hidden] = [false, true];
    silence(false);
    present(beneath);
  }
}

/**
 * As `tell`, inside `cover`.
 * @param {string} title
 * @param {...any} content
 * @returns {Promise<any>}
 */
export function tellAbove(title, ...content) {
  const heading = Object.assign(document.createElement("h1"), { tabIndex: -1, textContent: title });
  above.replaceChildren(heading, ...content.flat().filter(Boolean));
  present(above);
  readAbove();
  return new Promise((resolve) => (answer = resolve));
}

/**
 * For what cannot wait until the cover is lifted.
 * @param {string} words
 */
export function warnAbove(words) {
  if (!isCovered()) return;
  above.prepend(Object.assign(document.createElement("p"), { className: "warning-above", role: "alert", textContent: words }));
  scrollTo(0, 0);
  announce(words);
}

export function readAbove() {
  const sentences = [...above.querySelectorAll("h1, p")].map((each) => each.textContent.replace(/\w$/, "$&."));
  announce(sentences.join(" "));
}

/**
 * Brings a screen's heading to the eye and to a screen reader, unless the screen is hidden.
 * @param {HTMLElement} screen
 */
export function present(screen) {
  const heading = screen.querySelector("h1");
  if (screen.hidden) return;
  document.title = heading ? `${heading.textContent} – Homereach` : "Homereach";
  heading?.focus();
  scrollTo(0, 0);
}
