import { account, call } from "../api.js";
import { ask, button, html, paragraph } from "../page.js";
import { unsentNotice } from "../safety/unsent.js";
import { agreesToReplace, leave } from "./leaving.js";

const secretIn = (text) => /#link=([\w-]+)/.exec(text)?.[1];

/** From the address, where it must not stay. */
export function takeSecret() {
  const secret = secretIn(location.hash);
  if (secret) history.replaceState(null, "", location.pathname);
  return secret;
}

// An app on an iPhone's home screen is not opened by links, so it has to be given one.
async function askForLink(cause) {
  const field = html("input", { type: "url", autocomplete: "off" });
  const words = paragraph(cause ?? "Open the link from your therapist, or point your camera at their square code.");
  await ask("Welcome to Homereach", unsentNotice, words, html("label", {}, "Or paste the link here", field), button("Open", true, "first"));
  return secretIn(field.value) ?? askForLink("That is not a link from Homereach.");
}

export async function signIn(secret) {
  const old = account.get();
  if (old && secret.endsWith(old.link_ending)) return; // The same link is tapped again the next day.
  if (old && !(await agreesToReplace(old))) return;
  // It takes a tap, since some mail scanners run a page's scripts.
  if (secret && !old) await ask("Welcome to Homereach", paragraph("Tap below to sign in on this device."), button("Sign in", true, "first"));
  for (let cause; ; secret = null) {
    secret ??= await askForLink(cause);
    try {
      const signedIn = await call("POST", "link-sign-ins", { body: { secret }, token: null });
      const replaced = account.get();
      account.set({ ...signedIn, link_ending: secret.slice(-8) });
      return replaced && (await leave(replaced));
    } catch (error) {
      if (error.mayPass) throw error;
      cause = error.message;
      if (account.get()) return ask("That link did not work", paragraph(cause), paragraph("You are still signed in as before."), button("Go on", true, "first"));
    }
  }
}
