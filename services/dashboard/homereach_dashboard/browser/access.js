// Has the page drawn anew once the sign-in, the role or the access to a shown patient has ended.

/**
 * @typedef {object} Shown
 * @property {string} token
 * @property {string} role
 * @property {string | null} patient_id Of a patient, or of a carer who has consent.
 * @property {string[]} patient_ids
 * @property {number} every_ms
 */

/**
 * A server that is away for a moment has not ended anyone's access.
 * @param {Shown} shown
 */
async function hasEnded(shown) {
  try {
    const headers = { Authorization: `Bearer ${shown.token}` };
    const answer = await fetch("access", { headers, signal: AbortSignal.timeout(10_000) });
    if (!answer.ok) return answer.status === 401;
    const now = await answer.json();
    const visible = new Set(now.patient_ids);
    const isSameUser = now.role === shown.role && now.patient_id === shown.patient_id;
    return !(isSameUser && shown.patient_ids.every((id) => visible.has(id)));
  } catch {
    return false;
  }
}

/**
 * @param {object} component
 * @param {Shown} component.data
 * @param {HTMLElement & { check?: () => Promise<void> }} component.parentElement
 * @param {(name: string, value: boolean) => void} component.setTriggerValue
 */
export default function ({ data, parentElement, setTriggerValue }) {
  const isRunning = Boolean(parentElement.check);
  parentElement.check = async () => {
    if ((await hasEnded(data)) && parentElement.isConnected) setTriggerValue("ended", true);
  };
  if (isRunning) return;

  const timer = setInterval(check, data.every_ms);
  // Browsers slow the timers of a hidden tab, so it also asks as soon as it is looked at.
  document.addEventListener("visibilitychange", check);

  function check() {
    if (parentElement.isConnected) return parentElement.check?.();
    delete parentElement.check;
    clearInterval(timer);
    document.removeEventListener("visibilitychange", check);
  }
}
