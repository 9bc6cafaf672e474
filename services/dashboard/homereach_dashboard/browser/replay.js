// Draws the joints' positions (forward, left and up from the hips, in metres) from any side.
const ARM = ["shoulder", "elbow", "wrist", "fingertips"];
const VIEWS = { Front: [0, 0], Left: [90, 0], Right: [-90, 0], Above: [0, 89] };
const CENTRE_M = 0.35;
const PAGE = `
  <svg role="img" aria-label="The arm in three dimensions"
       stroke-linecap="round" stroke-linejoin="round"></svg>
  <div><button class="play">Play</button><input type="range" min="0" aria-label="Time"></div>
  <div>${Object.keys(VIEWS).map((name) => `<button class="view">${name}</button>`).join("")}<output></output></div>`;

const along = (from, to, share) => from.map((value, axis) => value + share * (to[axis] - value));

function seenFrom([turnDeg, tiltDeg], [forward, left, up]) {
  const [turn, tilt] = [turnDeg, tiltDeg].map((degrees) => (degrees * Math.PI) / 180);
  const near = forward * Math.cos(turn) + left * Math.sin(turn);
  const across = left * Math.cos(turn) - forward * Math.sin(turn);
  return [across, near * Math.sin(tilt) - (up - CENTRE_M) * Math.cos(tilt)];
}

// A box that holds every posture, from whichever side.
function viewBox(positions) {
  let reach = 0.45;
  for (const [forward, left, up] of Object.values(positions)) {
    up.forEach((height, at) => {
      if (height !== null) reach = Math.max(reach, Math.hypot(forward[at], left[at], height - CENTRE_M) + 0.05);
    });
  }
  return [-reach, -reach, 2 * reach, 2 * reach].join(" ");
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

function build(parent) {
  const box = parent.appendChild(document.createElement("section"));
  box.className = "hr-replay";
  box.innerHTML = PAGE;
  const [svg, slider, play, readout] = ["svg", "input", ".play", "output"].map((part) => box.querySelector(part));
  let frames, view, began = null;

  function draw() {
    const frame = slider.valueAsNumber;
    svg.innerHTML = picture(frames.positions_m, frame, view);
    const angles = Object.entries(frames.angles_deg).map(
      ([name, series]) => `${name} ${series[frame] === null ? "not measured" : `${Math.round(series[frame])}°`}`,
    );
    readout.textContent = [`${frames.time_s[frame].toFixed(1)} s`, ...angles].join(" · ");
  }
  function setPlaying(playing) {
    if (playing && slider.value === slider.max) slider.value = 0;
    began = playing ? performance.now() / 1000 - frames.time_s[slider.value] : null;
    play.textContent = playing ? "Pause" : "Play";
    if (playing) advance();
  }
  function advance() {
    if (began === null || !box.isConnected) return;
    const frame = frames.time_s.findIndex((time) => time > performance.now() / 1000 - began);
    slider.value = frame < 0 ? slider.max : frame;
    draw();
    if (frame < 0) setPlaying(false);
    else requestAnimationFrame(advance);
  }

  play.onclick = () => setPlaying(began === null);
  slider.oninput = () => (setPlaying(false), draw());
  for (const button of box.querySelectorAll(".view")) {
    button.onclick = () => ((view = VIEWS[button.textContent]), draw());
  }
  svg.onpointerdown = (event) => svg.setPointerCapture(event.pointerId);
  svg.onpointermove = ({ buttons, movementX, movementY }) => {
    if (!buttons) return;
    view = [view[0] - movementX / 2, Math.max(-10, Math.min(89, view[1] + movementY / 2))];
    draw();
  };
  return (data) => {
    const first = !frames;
    frames = data;
    slider.max = frames.time_s.length - 1;
    svg.setAttribute("viewBox", viewBox(frames.positions_m));
    if (first) {
      slider.value = Math.max(0, frames.time_s.findIndex((time) => time >= data.start_s));
      view = [50 * Math.sign(frames.positions_m.shoulder[1].find(Boolean) ?? 1), 12];
    }
    draw();
  };
}

export default function ({ data, parentElement }) {
  (parentElement.show ??= build(parentElement))(data);
}
