// The coach's server-sent events. `EventSource` cannot send a token, so this reads them itself.
import { own, request } from "../api.js";
import { sleep } from "../page.js";

const RETRY_MS = 1000;
const SILENT_MS = 6000; // three of the server's heartbeats

async function readEvents(connection, hear) {
  let watchdog = setTimeout(() => connection.abort(), SILENT_MS);
  const response = await request("GET", own("live"), { accept: "text/event-stream", signal: connection.signal });
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  for (let rest = ""; ; ) {
    const { value, done } = await reader.read();
    clearTimeout(watchdog);
    if (done) return;
    watchdog = setTimeout(() => connection.abort(), SILENT_MS);
    const events = (rest + value).split("\n\n");
    rest = events.pop();
    const newest = events.findLast((event) => event.startsWith("data: "));
    if (newest) hear(JSON.parse(newest.slice("data: ".length)).feedback);
  }
}

/** Calls `hear` with each feedback, or with null. Gives a function that stops it. */
export function follow(hear) {
  let [following, connection] = [true, null];
  (async () => {
    while (following) {
      connection = new AbortController();
      await readEvents(connection, (feedback) => following && hear(feedback)).catch(() => sleep(RETRY_MS));
    }
  })();
  return () => {
    following = false;
    connection.abort();
  };
}
