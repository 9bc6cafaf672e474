// Keeps the app's files for a start without a connection, and shows reminders.
const FILES = "homereach-files";
const SHOWN = "homereach-shown";
const PATIENCE_MS = 4000;
let hangsUntilMs = 0;

async function keepFiles() {
  const names = await (await fetch("files.json")).json();
  await (await caches.open(FILES)).addAll(["./", ...names]);
}

// The server's copy first, so that a new version needs no step of its own.
async function serve(request) {
  const files = await caches.open(FILES);
  const kept = await files.match(request, { ignoreSearch: true });
  // Without this, a connection that only hangs would cost its wait again for every import.
  if (kept && Date.now() < hangsUntilMs) return kept;
  try {
    const fresh = await fetch(request.url, { signal: kept && AbortSignal.timeout(PATIENCE_MS) });
    if (!fresh.ok) return kept ?? fresh;
    await files.put(request, fresh.clone()).catch(console.warn);
    return fresh;
  } catch (error) {
    if (error.name === "TimeoutError") hangsUntilMs = Date.now() + 2 * PATIENCE_MS;
    return kept ?? Response.error();
  }
}

// A browser withdraws the subscription if a push shows nothing, so a repeat is shown silently.
async function remind({ tag, title, body }) {
  const shown = await caches.open(SHOWN);
  const key = `shown/${encodeURIComponent(tag)}`;
  const silent = Boolean(await shown.match(key));
  await self.registration.showNotification(title, { tag, body, silent, icon: "icon-192.png" });
  await shown.put(key, new Response());
  await Promise.all((await shown.keys()).slice(0, -50).map((old) => shown.delete(old)));
}

async function openApp() {
  const [open] = await self.clients.matchAll({ type: "window" });
  await (open ? open.focus() : self.clients.openWindow("./"));
}

self.addEventListener("install", (event) => event.waitUntil(keepFiles().then(() => self.skipWaiting())));
self.addEventListener("activate", (event) => event.waitUntil(self.clients.claim()));
self.addEventListener("fetch", (event) => {
  if (event.request.url.startsWith(self.registration.scope)) event.respondWith(serve(event.request));
});
self.addEventListener("push", (event) => event.waitUntil(remind(event.data.json())));
self.addEventListener("notificationclick", (event) => {
  event.notification.close();
  event.waitUntil(openApp());
});
