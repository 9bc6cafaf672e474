// A double click counts as one. Its second half could meet the next button that takes that place.
const BUTTONS = ":is(.stButton, .stFormSubmitButton) button";
// Browsers count clicks anew when the button has changed between them. Then time and place decide.
const DOUBLE_WITHIN_MS = 800;
const SAME_PLACE_PX = 8;

/** @type {MouseEvent | null} */
let last = null;
/** @type {Element | null} */
let lastButton = null;

/** @param {MouseEvent} event */
const buttonOf = ({ target }) => (target instanceof Element ? target.closest(BUTTONS) : null);

/** @param {MouseEvent} event */
const repeatsLast = (event) =>
  last !== null &&
  buttonOf(event) !== lastButton &&
  event.timeStamp - last.timeStamp < DOUBLE_WITHIN_MS &&
  Math.hypot(event.clientX - last.clientX, event.clientY - last.clientY) <= SAME_PLACE_PX;

/** @param {MouseEvent} event */
function ignoreRepeat(event) {
  const button = buttonOf(event);
  if (button && (event.detail > 1 || (event.detail === 1 && repeatsLast(event)))) {
    event.preventDefault();
    event.stopPropagation();
  } else {
    [last, lastButton] = [button && event, button];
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
