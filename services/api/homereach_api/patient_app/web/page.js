// Building screens. Text only ever becomes a text node.
import { chooseAbove, isCovered, present } from "./cover.js";
import { hush, say } from "./speech.js";

const main = document.querySelector("main");
let answer = () => {};
let abandon = () => {};
let isInterrupted = false;

export class Interrupted extends Error {}

/** Clears the screen. Whatever waits for it, or asks for another, fails until `resume`. */
export function interrupt() {
  isInterrupted = true;
  main.replaceChildren();
  abandon(new Interrupted());
}

export const resume = () => (isInterrupted = false);

function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children.flat().filter(Boolean));
  return node;
}

export const html = (tag, attributes = {}, ...children) =>
  filled(document.createElement(tag), attributes, children);
export const svg = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
export const paragraph = (...text) => html("p", {}, ...text);
export const small = (text) => html("small", {}, text);
export const pair = (...buttons) => html("div", { class: "pair" }, ...buttons);
export const card = (title, ...content) => html("section", { class: "card" }, html("h2", {}, title), ...content);
export const bar = (label, value, max) => html("progress", { "aria-label": label, value, max });
export const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
export const counted = (count, thing) => `${count} ${thing}${count === 1 ? "" : "s"}`;

export function stars(earned) {
  const label = `${earned} of 5 stars`;
  return html("p", { class: "stars", role: "img", "aria-label": label }, "★".repeat(earned).padEnd(5, "☆"));
}

/** A tap answers the screen with `choice`; a function is called instead, and the screen stays. */
export function button(label, choice, kind = "") {
  const node = html("button", { type: "button", class: kind }, label);
  node.onclick = typeof choice === "function" ? choice : () => (isCovered() ? chooseAbove : answer)(choice);
  return node;
}

/** Shows a screen, and gives the choice that is made on it. */
export function ask(title, ...content) {
  if (isInterrupted) throw new Interrupted();
  const heading = html("h1", { tabindex: -1 }, title);
  main.replaceChildren(heading, ...content.flat().filter(Boolean));
  present(main);
  const asked = new Promise((resolve, reject) => ([answer, abandon] = [resolve, reject]));
  return asked.finally(hush);
}

/** As `ask`, and reads the title and the paragraphs aloud. */
export function tell(title, ...content) {
  const asked = ask(title, ...content);
  say([`${title}.`, ...[...main.querySelectorAll(":scope > p")].map((each) => each.textContent)].join(" "));
  return asked;
}

/** The answer, or `otherwise` once the time is up. */
export function within(ms, otherwise, asked) {
  const own = answer;
  const timer = setTimeout(() => own(otherwise), ms);
  return asked.finally(() => clearTimeout(timer));
}

/** As `within`, but the time begins again for as long as the screen is covered. */
export function withinSight(ms, otherwise, asked) {
  let sinceMs = performance.now();
  const own = answer;
  const timer = setInterval(() => (isCovered() ? (sinceMs = performance.now()) : performance.now() - sinceMs >= ms && own(otherwise)), 100);
  return asked.finally(() => clearInterval(timer));
}

/** Answers the screen that is shown, as a tap would. */
export const choose = (choice) => answer(choice);
