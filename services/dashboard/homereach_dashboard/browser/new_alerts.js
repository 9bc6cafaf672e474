// Says that an urgent alert has come since the page was drawn. It draws nothing anew by itself,
// or an alert could change under someone who is about to acknowledge it.

/**
 * @typedef {object} Shown
 * @property {string} address Of the patient's alerts.
 * @property {Record<string, number>} revisions Of the open alerts that the page shows, by id.
 * @property {number} every_ms
 * @typedef {{id: string, revision: number, urgent: boolean, acknowledged_at: string | null}} Alert
 */

/** @param {Shown} shown */
async function hasNews({ address, revisions }) {
  const answer = await fetch(address, { signal: AbortSignal.timeout(10_000) });
  /** @type {Alert[]} */
  const alerts = (await answer.json()).items;
  return alerts.some((each) => each.urgent && !each.acknowledged_at && each.revision > (revisions[each.id] ?? 0));
}

/**
 * @param {object} component
 * @param {Shown} component.data
 * @param {HTMLElement & { timer?: ReturnType<typeof setInterval> }} component.parentElement
 * @param {(name: string, value: boolean) => void} component.setTriggerValue
 */
export default function ({ data, parentElement, setTriggerValue }) {
  const banner = document.createElement("button");
  Object.assign(banner, { className: "hr-new-alert", role: "alert", textContent: "There is a new urgent alert. Show it" });
  banner.onclick = () => {
    setTriggerValue("wanted", true);
    parentElement.scrollIntoView({ block: "center" });
  };
  parentElement.querySelector(".hr-new-alert")?.remove();
  clearInterval(parentElement.timer);
  const timer = setInterval(async () => {
    if (!parentElement.isConnected) return clearInterval(timer);
    const isNew = await hasNews(data).catch(() => false);
    if (isNew && parentElement.timer === timer && !banner.isConnected) parentElement.append(banner);
  }, data.every_ms);
  parentElement.timer = timer;
}
