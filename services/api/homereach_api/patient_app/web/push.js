import { account, call, own } from "./api.js";

export const isPossible = () => "PushManager" in window && "serviceWorker" in navigator;
export const isOn = () => Boolean(account.get().contact_id) && Notification.permission === "granted";

/** False if the patient, or the browser, does not allow notifications. */
export async function turnOn(choices = {}) {
  if ((await Notification.requestPermission()) !== "granted") return false;
  const { pushManager } = await navigator.serviceWorker.ready;
  const { public_key: applicationServerKey } = await call("GET", "push-key");
  const options = { userVisibleOnly: true, applicationServerKey };
  const subscription = await pushManager.subscribe(options).catch(() => null);
  if (!subscription) return false;
  const contact = await call("POST", own("push-subscriptions"), { body: { ...subscription.toJSON(), ...choices } });
  account.update({ contact_id: contact.id });
  return true;
}

/** A subscription from the first release ends with the sign-in of any of the patient's phones. */
export async function renewIfEnded() {
  if (!account.get() || !isOn()) return;
  const { items } = await call("GET", own("contacts"));
  const contact = items.find(({ id }) => id === account.get().contact_id);
  if (contact && !contact.reachable) await turnOn({ full_text: contact.full_text });
}

export async function turnOff() {
  const { contact_id: contact } = account.get();
  if (!contact) return;
  await call("DELETE", `contacts/${contact}`).catch((error) => error.status === 404 || Promise.reject(error));
  account.update({ contact_id: undefined });
  await dropSubscription();
}

/** In this browser, with the reminders that it still shows. */
export async function dropSubscription() {
  try {
    const worker = await navigator.serviceWorker?.getRegistration();
    await (await worker?.pushManager?.getSubscription())?.unsubscribe();
    for (const shown of (await worker?.getNotifications?.()) ?? []) shown.close();
  } catch (error) {
    console.warn(error);
  }
}
