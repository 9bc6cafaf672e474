import { account, Refused } from "./api.js";
import { ask, button, paragraph } from "./page.js";
import { family } from "./screens/family.js";
import { signIn, takeSecret } from "./screens/sign_in.js";
import { today } from "./screens/today.js";
import * as outbox from "./sending/outbox.js";
import { endAbandoned } from "./sending/recorder.js";

async function run() {
  let secret = takeSecret();
  for (;;) {
    try {
      if (secret || !account.get()) await signIn(secret);
      secret = null;
      await (account.get().role === "carer" ? family() : today());
    } catch (error) {
      if (error.status === 401) account.forget();
      else await apologise(error);
    }
  }
}

function apologise(error) {
  if (!(error instanceof Refused)) console.error(error);
  const cause = error instanceof Refused ? error.message : "Something went wrong in the app.";
  return ask("That did not work", paragraph(cause), button("Try again", true, "first"));
}

// A link that is opened while the app is open changes only the fragment.
addEventListener("hashchange", () => location.reload());
navigator.serviceWorker?.register("worker.js").catch(console.warn);
outbox.keepSending();
endAbandoned().catch(console.error);
run();
