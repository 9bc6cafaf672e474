// A double click counts as one. Its second half could meet the next button that takes that place.
const BUTTONS = ":is(.stButton, .stFormSubmitButton) button";
// Browsers stop counting clicks when the page changes between them, so time and place decide too.
const DOUBLE_WITHIN_MS = 800;
const SAME_PLACE_PX = 8;

/** @type {MouseEvent | null} */
let last = null;

/** @param {MouseEvent} event */
const repeatsLast = (event) =>
  last !== null &&
  event.timeStamp - last.timeStamp < DOUBLE_WITHIN_MS &&
  Math.hypot(event.clientX - last.clientX, event.clientY - last.clientY) <= SAME_PLACE_PX;

/** @param {MouseEvent} event */
function ignoreRepeat(event) {
  const isButton = event.target instanceof Element && event.target.closest(BUTTONS);
  if (isButton && (event.detail > 1 || (event.detail === 1 && repeatsLast(event)))) {
    event.preventDefault();
    event.stopPropagation();
  } else {
    last = isButton ? event : null;
  }
}

const forget = () => (last = null);

export default function () {
  addEventListener("click", ignoreRepeat, { capture: true });
  addEventListener("input", forget, { capture: true });
  return () => {
    removeEventListener("click", ignoreRepeat, { capture: true });
    removeEventListener("input", forget, { capture: true });
  };
}
