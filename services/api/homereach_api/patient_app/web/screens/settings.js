import { ask, button, paragraph, small } from "../page.js";
import * as push from "../push.js";
import * as speech from "../speech.js";
import { signOut } from "./leaving.js";

function whyNoReminders() {
  if (!isSecureContext) return "Reminders need an address that begins with https. Please tell your therapist.";
  return "For reminders, first add this app to your home screen.";
}

function askPlace() {
  const places = { "Upper arm": "upper_arm", Forearm: "forearm", Hand: "hand" };
  const choices = Object.entries(places).map(([label, place]) => button(label, place));
  return ask("Which part moves?", paragraph("Your therapist can tell you."), choices, button("Back", false));
}

/** Gives a place on the arm if an exercise is to be taught. */
export async function settings(notice) {
  const choice = await ask(
    "Settings",
    notice && paragraph(notice),
    push.isPossible() ? button(`Turn reminders ${push.isOn() ? "off" : "on"}`, "push") : small(whyNoReminders()),
    button(`Turn the voice ${speech.isOn() ? "off" : "on"}`, "voice"),
    button("Learn an exercise with your therapist", "lesson"),
    button("Sign out", "out"),
    button("Back to today", "back", "first"),
  );
  if (choice === "voice") {
    speech.turn(!speech.isOn());
    return settings();
  }
  if (choice === "push" && push.isOn()) return settings(await push.turnOff());
  if (choice === "push") {
    return settings((await push.turnOn()) ? "Reminders are on." : "This browser does not allow reminders. Its own settings can change that.");
  }
  if (choice === "out") await signOut();
  return choice === "lesson" && askPlace();
}
