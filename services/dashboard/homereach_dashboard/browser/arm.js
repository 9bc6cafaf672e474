// Draws the joints' positions (forward, left and up from the hips, in metres) from any side.
const ARM = ["shoulder", "elbow", "wrist", "fingertips"];
const VIEWS = { Front: [0, 0], Left: [90, 0], Right: [-90, 0], Above: [0, 89] };
const CENTRE_M = 0.35;
const CANVAS = `<svg role="img" aria-label="The arm in three dimensions" stroke-linecap="round" stroke-linejoin="round"></svg>`;
const VIEW_BUTTONS = Object.keys(VIEWS).map((name) => `<button class="view">${name}</button>`).join("");

const along = (from, to, share) => from.map((value, axis) => value + share * (to[axis] - value));

function seenFrom([turnDeg, tiltDeg], [forward, left, up]) {
  const [turn, tilt] = [turnDeg, tiltDeg].map((degrees) => (degrees * Math.PI) / 180);
  const near = forward * Math.cos(turn) + left * Math.sin(turn);
  const across = left * Math.cos(turn) - forward * Math.sin(turn);
  return [across, near * Math.sin(tilt) - (up - CENTRE_M) * Math.cos(tilt)];
}

function picture(positions, frame, view) {
  const at = (joint) => positions[joint]?.map((series) => series[frame]);
  const known = (point) => point && !point.includes(null);
  const line = (points, colour, width, fill = "none") =>
    `<polyline points="${points.map((point) => seenFrom(view, point)).join(" ")}"
       stroke="${colour}" stroke-width="${width}" fill="${fill}"/>`;
  const floor = [[0.3, 0.3, 0], [0.3, -0.3, 0], [-0.2, -0.3, 0], [-0.2, 0.3, 0], [0.3, 0.3, 0]];
  const parts = [line(floor, "#dfe4e7", 0.005, "#eceff1")];
  const [hips, neck, shoulder] = ["hips", "neck", "shoulder"].map(at);
  if (![hips, neck, shoulder].every(known)) return parts.join("");
  // The other shoulder and the head are not measured: they only show which way the body faces.
  const other = [shoulder[0], -shoulder[1], neck[2]];
  const head = along(hips, neck, 1.3);
  const nose = [head[0] + 0.11, head[1], head[2]];
  const waist = (side) => [0, 0.7 * side[1], 0];
  parts.push(line([shoulder, neck, other, waist(other), waist(shoulder), shoulder], "#b9c2c8", 0.05, "#b9c2c8"));
  parts.push(line([neck, head], "#b9c2c8", 0.06), line([head, head], "#b9c2c8", 0.19));
  parts.push(line([nose, nose], "#7d8890", 0.035));
  const arm = ARM.map(at).filter(known);
  parts.push(line(arm, "#0b6e75", 0.055), ...arm.map((joint) => line([joint, joint], "#b4500f", 0.04)));
  return parts.join("");
}

// Lets the buttons, and dragging, change `view` in place.
function turnable(box, view, draw) {
  const svg = box.querySelector("svg");
  const turnTo = (turn, tilt) => (view.splice(0, 2, turn, Math.max(-10, Math.min(89, tilt))), draw());
  for (const button of box.querySelectorAll(".view")) button.onclick = () => turnTo(...VIEWS[button.textContent]);
  svg.onpointerdown = (event) => svg.setPointerCapture(event.pointerId);
  svg.onpointermove = ({ buttons, movementX, movementY }) => {
    if (buttons) turnTo(view[0] - movementX / 2, view[1] + movementY / 2);
  };
}
