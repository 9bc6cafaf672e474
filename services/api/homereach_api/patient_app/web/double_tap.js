// A double tap counts as one. Its second tap would land on whatever the next screen has in that
// place, so a patch that cannot be seen covers the place for a moment.
const SECOND_TAP_WITHIN_MS = 600;

/** @param {MouseEvent} tap */
function coverPlace({ target, detail: taps, clientX, clientY }) {
  if (!taps || !(target instanceof Element) || !target.closest("button")) return;
  const patch = Object.assign(document.createElement("div"), { className: "tapped" });
  Object.assign(patch.style, { left: `${clientX}px`, top: `${clientY}px` });
  document.body.append(patch);
  setTimeout(() => patch.remove(), SECOND_TAP_WITHIN_MS);
}

export const countDoubleTapsOnce = () => addEventListener("click", coverPlace, { capture: true });
