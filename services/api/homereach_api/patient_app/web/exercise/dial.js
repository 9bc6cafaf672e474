// The range as a half circle that fills, with the target and the safe limit marked on it.
import { svg } from "../page.js";
import { limitFromStart } from "./faults.js";

const RADIUS = 90;
const ARC = `M${-RADIUS} 0A${RADIUS} ${RADIUS} 0 0 1 ${RADIUS} 0`;

const point = (share, radius) => [-radius * Math.cos(Math.PI * share), -radius * Math.sin(Math.PI * share)];

function mark(kind, share, label, labelRadius) {
  const [x, y] = point(share, labelRadius);
  const towardsLabel = Math.sign(labelRadius - RADIUS);
  const line = svg("path", { class: kind, d: `M${point(share, RADIUS - 8 * towardsLabel)}L${point(share, RADIUS + 18 * towardsLabel)}` });
  return [line, svg("text", { class: `${kind}-label`, x, y: y + 5 }, label)];
}

export function dial() {
  const reached = svg("path", { class: "reached", d: ARC, pathLength: 1, "stroke-dasharray": "0 2" });
  const [marks, degrees] = [svg("g"), svg("text", { class: "degrees" })];
  const about = { class: "dial", viewBox: "-150 -130 300 136", role: "img", "aria-label": "How far your arm has moved" };
  const node = svg("svg", about, svg("path", { class: "track", d: ARC }), reached, marks, degrees);

  function show(now) {
    const [range, limit, target] = [now.range_deg, limitFromStart(now), now.target_deg];
    const full = Math.max(1.5 * (target ?? 0), 1.15 * (now.safe_limit_deg ?? 0)) || 180;
    reached.setAttribute("stroke-dasharray", `${Math.max(0, range ?? 0) / full} 2`);
    degrees.textContent = range === null ? "" : `${Math.max(0, Math.round(range))}°`;
    marks.replaceChildren(
      ...(target ? mark("mark", target / full, "Goal", RADIUS - 36) : []),
      ...(limit !== null ? mark("limit", limit / full, "Limit", RADIUS + 36) : []),
    );
  }
  return { node, show };
}
