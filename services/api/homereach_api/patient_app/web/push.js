import { account, call, own } from "./api.js";

export const isPossible = () => "PushManager" in window && "serviceWorker" in navigator;
export const isOn = () => Boolean(account.get().contact_id) && Notification.permission === "granted";

/** False if the patient, or the browser, does not allow notifications. */
export async function turnOn() {
  if ((await Notification.requestPermission()) !== "granted") return false;
  const { pushManager } = await navigator.serviceWorker.ready;
  const { public_key: applicationServerKey } = await call("GET", "push-key");
  const options = { userVisibleOnly: true, applicationServerKey };
  const subscription = await pushManager.subscribe(options).catch(() => null);
  if (!subscription) return false;
  const contact = await call("POST", own("push-subscriptions"), { body: subscription.toJSON() });
  account.update({ contact_id: contact.id });
  return true;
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
