// The clinic's advice, telephone numbers and stop rules, as they were last heard.
import { account, kept, own, read } from "../api.js";
import { html, paragraph } from "../page.js";
import { picture } from "./pictures.js";

const FRESH_FOR_MS = 5 * 60_000;
const SHORT_ADVICE = 120;

/**
 * @typedef {object} Safety
 * @property {string | null} clinic_name
 * @property {string | null} telephone
 * @property {string | null} emergency_number
 * @property {string} advice
 * @property {{pain_from: number, limit_passes: number, rest: "none" | "next_day" | "therapist"}} stop_rules
 * @property {number} keptAt
 */

/** @type {Safety} */
const UNTIL_HEARD = {
  clinic_name: null,
  telephone: null,
  emergency_number: null,
  advice: "Stop exercising and rest your arm. Call your clinic if it does not ease, or if you are unsure.",
  stop_rules: { pain_from: 7, limit_passes: 3, rest: "none" },
  keptAt: 0,
};

/** @returns {Safety} */
export const safety = () => (account.get() && kept(own("safety"))) ?? { ...UNTIL_HEARD, ...account.get()?.clinic };

/** A failure leaves what was heard before. */
export async function refresh() {
  const asking = account.get();
  const heard = asking && !asking.lacks_consent && (await read(own("safety")).catch(() => null));
  if (!heard || account.get()?.token !== asking.token) return;
  // The numbers are the clinic's and not the patient's, so they outlast a withdrawal of consent.
  const { clinic_name, telephone, emergency_number } = heard;
  account.update({ clinic: { clinic_name, telephone, emergency_number } });
}

export async function refreshIfOld() {
  if (Math.abs(Date.now() - safety().keptAt) > FRESH_FOR_MS) await refresh();
}

/**
 * @param {string} whom
 * @param {string} number
 * @param {string} [kind]
 */
function callLink(whom, number, kind = "") {
  // The zero in "+44 (0)20" is dialled only without the country's code.
  const digits = number.replace(/^(\+[\d -]+)\(0\)/, "$1").replace(/[^\d+]/g, "");
  const words = html("span", {}, html("small", {}, `${whom} `), number);
  return paragraph(html("a", { class: `call ${kind}`, href: `tel:${digits}` }, picture("telephone"), words));
}

/** @param {Safety} clinic */
export const emergencyLink = ({ emergency_number: number }) =>
  callLink(number ? "In an emergency, call" : "In many countries, that is", number ?? "112", "emergency");

/** @param {Safety} clinic */
export const whomToCall = (clinic) => [
  paragraph("Nobody is watching this app live.", !clinic.emergency_number && " In an emergency, call your local emergency number."),
  emergencyLink(clinic),
  clinic.telephone
    ? callLink(`Call ${clinic.clinic_name}`, clinic.telephone)
    : paragraph(`For anything else, call ${clinic.clinic_name ?? "your clinic"}.`),
];

/** @param {Safety} clinic */
export function adviceAndWhomToCall(clinic) {
  const advice = html("p", { class: "card clinic-advice" }, clinic.advice);
  // Long advice would push the numbers off the screen.
  return clinic.advice.length > SHORT_ADVICE ? [...whomToCall(clinic), advice] : [advice, ...whomToCall(clinic)];
}
