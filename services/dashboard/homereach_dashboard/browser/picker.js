// Shows a table that text.py has escaped, and reports the row that is clicked.
export default function ({ data: html, parentElement, setTriggerValue }) {
  const box = (parentElement.box ??= parentElement.appendChild(document.createElement("div")));
  if (box.shown !== html) {
    const focused = box.querySelector("tr:focus-within")?.dataset.id;
    box.innerHTML = box.shown = html;
    if (focused) box.querySelector(`[data-id="${CSS.escape(focused)}"] button`)?.focus({ preventScroll: true });
  }
  box.onclick = (event) => {
    const row = event.target.closest("tr[data-id]");
    if (row) setTriggerValue("clicked", row.dataset.id);
  };
}
