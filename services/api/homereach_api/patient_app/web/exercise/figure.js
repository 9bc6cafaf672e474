// A person who shows the movement. The pale arm is where it goes.
import { html, small, svg } from "../page.js";

const SEGMENTS = ["upper_arm", "forearm", "hand"];
const LENGTHS = [42, 38, 16];
const CYCLE_MS = 3400;
// The view, then the upper arm, forearm and hand at the start and at the target: in degrees from
// straight down, each against the one before. Last, their lengths where they are foreshortened.
const PICTURES = {
  still: ["front", [8, 0, 0], [8, 0, 0]],
  as_shown: ["side", [5, 20, 0], [5, 20, 0]],
  forward: ["side", [0, 0, 0], [95, 0, 0]],
  backward: ["side", [0, 0, 0], [-45, 0, 0]],
  sideways: ["front", [8, 0, 0], [90, 0, 0]],
  elbow: ["side", [0, 0, 0], [0, 125, 0]],
  turn: ["front", [8, 0, 180], [8, 0, 270], [42, 0, 24]],
  wrist: ["edge", [10, 80, 0], [10, 80, 55]],
  wrist_down: ["edge", [10, 80, 0], [10, 80, -60]],
  wrist_sideways: ["above", [180, 0, 0], [180, 0, 30], [14, 44, 24]],
  level_back: ["above", [90, 0, 0], [55, 0, 0]],
  level_across: ["above", [90, 0, 0], [200, 0, 0]],
  swing_out: ["above", [180, 0, 0], [180, -65, 0], [0, 44, 16]],
  swing_in: ["above", [180, 0, 0], [180, 65, 0], [0, 44, 16]],
  raised_up: ["side", [90, 0, 0], [90, 80, 0], [0, 44, 16]],
  raised_down: ["side", [90, 0, 0], [90, -65, 0], [0, 44, 16]],
  reach: ["table", [10, 80, 0], [65, 10, 0]],
  drink: ["table", [10, 80, 0], [55, 140, 20]],
  to_head: ["table", [10, 80, 0], [135, 125, 10]],
};
const FROM_THE_SIDE = { body: "M0 4V78", head: [2, -30], nose: "M17 -30h3", shoulder: [0, 0], words: "Seen from the side" };
const VIEWS = {
  side: FROM_THE_SIDE,
  table: { ...FROM_THE_SIDE, furniture: "M24 51H112M100 51V100" },
  edge: { ...FROM_THE_SIDE, furniture: "M20 51H40M30 51V100" },
  front: { body: "M-8 4V78M8 4V78", head: [0, -30], shoulder: [27, -3], words: "As in a mirror" },
  above: { body: "M-18 45H18", head: [0, 41], nose: "M0 26v-3", shoulder: [30, 45], words: "Seen from above" },
};

function arm(kind, from, to, lengths, phoneAt) {
  const moves = to !== from && !matchMedia("(prefers-reduced-motion: reduce)").matches;
  const chain = lengths.reduceRight((beyond, length, at) => {
    const turned = (pose) => ({ transform: `rotate(${-pose[at]}deg)` });
    const phone = SEGMENTS[at] === phoneAt && svg("path", { class: "phone", d: `M0 ${length / 2 - 10}v20` });
    const joint = svg("g", {}, svg("path", { d: `M0 0V${length}` }), svg("g", { transform: `translate(0 ${length})` }, beyond), phone);
    Object.assign(joint.style, turned(from));
    const frames = [from, to, from].map((pose) => ({ ...turned(pose), easing: "ease-in-out" }));
    if (moves) joint.animate(frames, { duration: CYCLE_MS, iterations: Infinity });
    return joint;
  }, null);
  return svg("g", { class: kind }, chain);
}

/** `phoneAt` marks where the phone goes. With `atStart`, only the start pose is shown. */
export function figure(picture, side, { phoneAt, atStart } = {}) {
  const [viewName, from, target, lengths = LENGTHS] = PICTURES[picture] ?? PICTURES.as_shown;
  const [view, to] = [VIEWS[viewName], atStart ? from : target];
  const person = svg(
    "g",
    { transform: side === "left" ? "scale(-1 1)" : "" },
    svg("path", { class: "body", d: view.body }),
    svg("circle", { cx: view.head[0], cy: view.head[1], r: 16, fill: "#66777b" }),
    view.nose && svg("path", { d: view.nose, stroke: "#66777b", "stroke-width": 7 }),
    view.furniture && svg("path", { class: "furniture", d: view.furniture }),
    svg("g", { transform: `translate(${view.shoulder})` }, arm("ghost", to, to, lengths), arm("arm", from, to, lengths, phoneAt)),
  );
  const drawing = svg("svg", { class: "figure", viewBox: "-135 -65 270 170", "aria-hidden": true }, person);
  return html("figure", {}, drawing, small(view.words));
}
