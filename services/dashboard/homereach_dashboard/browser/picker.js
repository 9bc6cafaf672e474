// Shows a table that text.py has escaped. A click on a row follows its link, or else is reported.
export default function ({ data: html, parentElement, setTriggerValue }) {
  const box = (parentElement.box ??= parentElement.appendChild(document.createElement("div")));
  if (box.shown !== html) {
    const focused = box.querySelector("tr:focus-within")?.dataset.id;
    box.innerHTML = box.shown = html;
    if (focused) box.querySelector(`[data-id="${CSS.escape(focused)}"] .hr-row`)?.focus({ preventScroll: true });
  }
  box.onclick = (event) => {
    const row = event.target.closest("tr[data-id]");
    if (!row) return;
    const link = row.querySelector("a");
    if (!link) return setTriggerValue("clicked", row.dataset.id);
    const wantsNewTab = event.ctrlKey || event.metaKey || event.shiftKey;
    if (wantsNewTab) return;
    event.preventDefault();
    goTo(link.href);
  };
}
