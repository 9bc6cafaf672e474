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
  account.set({ ...account.get(), contact_id: contact.id });
  return true;
}

export async function turnOff() {
  const { contact_id: contact, ...rest } = account.get();
  if (!contact) return;
  await call("DELETE", `contacts/${contact}`).catch((error) => error.status === 404 || Promise.reject(error));
  account.set(rest);
  await (await (await navigator.serviceWorker.ready).pushManager.getSubscription())?.unsubscribe();
}
