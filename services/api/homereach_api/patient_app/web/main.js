import { watchAccess } from "./access.js";
import { account, Refused } from "./api.js";
import { countDoubleTapsOnce } from "./double_tap.js";
import { ask, button, Interrupted, paragraph, resume } from "./page.js";
import { renewIfEnded } from "./push.js";
import { refresh } from "./safety/clinic.js";
import { offerReporting } from "./safety/report.js";
import { family } from "./screens/family.js";
import { signIn, takeSecret } from "./screens/sign_in.js";
import { today } from "./screens/today.js";
import * as outbox from "./sending/outbox.js";
import { endAbandoned } from "./sending/recorder.js";

async function run() {
  let secret = takeSecret();
  for (let failure; ; ) {
    resume();
    try {
      if (failure) await apologise(failure);
      else if (secret || !account.get()) {
        await signIn(secret);
        secret = null;
      } else {
        refresh();
        await (account.get().role === "carer" ? family() : today());
      }
      failure = null;
    } catch (error) {
      failure = error instanceof Interrupted || error.status === 401 ? null : error;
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
countDoubleTapsOnce();
offerReporting();
watchAccess();
outbox.keepSending();
endAbandoned().catch(console.error);
renewIfEnded().catch(console.warn);
run();
