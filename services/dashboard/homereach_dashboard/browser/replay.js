// Plays a session back. It runs after arm.js.
const PAGE = `${CANVAS}
  <div><button class="play">Play</button><input type="range" min="0" aria-label="Time"></div>
  <div>${VIEW_BUTTONS}<output></output></div>`;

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

function build(parent) {
  const box = parent.appendChild(document.createElement("section"));
  box.className = "hr-replay";
  box.innerHTML = PAGE;
  const [svg, slider, play, readout] = ["svg", "input", ".play", "output"].map((part) => box.querySelector(part));
  const view = [0, 12];
  let frames, began = null;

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
  turnable(box, view, draw);
  return (data) => {
    const first = !frames;
    frames = data;
    slider.max = frames.time_s.length - 1;
    svg.setAttribute("viewBox", viewBox(frames.positions_m));
    if (first) {
      slider.value = Math.max(0, frames.time_s.findIndex((time) => time >= data.start_s));
      view[0] = 50 * Math.sign(frames.positions_m.shoulder[1].find(Boolean) ?? 1);
    }
    draw();
  };
}

export default function ({ data, parentElement }) {
  (parentElement.show ??= build(parentElement))(data);
}
