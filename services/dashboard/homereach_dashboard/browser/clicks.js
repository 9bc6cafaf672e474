// A double click counts as one. Its second half could meet the next button that takes that place.
const BUTTONS = ":is(.stButton, .stFormSubmitButton) button";

/** @param {MouseEvent} event */
function ignoreRepeat(event) {
  if (event.detail > 1 && event.target instanceof Element && event.target.closest(BUTTONS)) {
    event.preventDefault();
    event.stopPropagation();
  }
}

export default function () {
  addEventListener("click", ignoreRepeat, { capture: true });
  return () => removeEventListener("click", ignoreRepeat, { capture: true });
}
