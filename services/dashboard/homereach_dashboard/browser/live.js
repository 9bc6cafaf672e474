// Shows the coach's events as they come. It runs after arm.js.
const PAGE = `<p class="hr-notice" role="status"></p>
  <div class="hr-replay">${CANVAS}<div>${VIEW_BUTTONS}<small></small></div></div><dl></dl>`;
const LENGTHS_M = { upper_arm: 0.3, forearm: 0.26, hand: 0.18 };
const HANGING = [0, 0, -1];
const SILENT_MS = 3000;
const RETRY_MS = 500;
const STAGES = { waiting: "Waiting for the sensors", calibrating: "Calibrating", exercising: "Exercising", ended: "Ended" };
const FAULTS = { safe_limit: "past the limit", trunk_lean: "leaning" };
const NOBODY = "No exercise is under way. It shows here once the patient starts one, in the app or on the wearable.";

const inWords = (name) => name.replaceAll("_", " ");
const degrees = (value) => (value === null ? "–" : `${Math.round(value) || 0}°`);

function positionsOf({ arm, side, exercise }) {
  const positions = { hips: [0, 0, 0], neck: [0, 0, 0.5], shoulder: [0, side === "left" ? 0.18 : -0.18, 0.5] };
  // A segment without a sensor follows the one before, but the shoulder moves the arm as one.
  let way = (!/^(elbow|forearm|wrist)|rotation/.test(exercise) && (arm.forearm ?? arm.hand)) || HANGING;
  Object.entries(LENGTHS_M).forEach(([segment, length], at) => {
    way = arm[segment] ?? way;
    positions[ARM[at + 1]] = positions[ARM[at]].map((value, axis) => value + length * way[axis]);
  });
  return Object.fromEntries(Object.entries(positions).map(([joint, point]) => [joint, point.map((value) => [value])]));
}

const figuresOf = (now) => ({
  "Range now": degrees(now.range_deg),
  Repetitions: now.planned_reps ? `${now.count} of ${now.planned_reps}` : now.count,
  Target: degrees(now.target_deg),
  "Safe limit": degrees(now.safe_limit_deg),
  ...(now.start_raised_deg >= 5 && { "Start raised by": degrees(now.start_raised_deg) }),
  "Times past the limit": now.safe_limit_deg === null ? "–" : now.limit_passes,
  "Last repetition": [degrees(now.last_range_deg), FAULTS[now.last_fault] ?? (now.last_verdict && inWords(now.last_verdict))].filter(Boolean).join(", "),
  "Off the path": degrees(now.plane_error_deg),
});

function noticeOf(now) {
  if (now.past_safe_limit) return ["Past the safe limit", "problem"];
  const about = [STAGES[now.stage], now.exercise && inWords(now.exercise), now.stage === "exercising" && now.still && "held still"];
  const passed = now.limit_passes ? ["The safe limit has been passed in this session."] : [];
  const doubts = [...(now.leaning ? ["The trunk is leaning"] : []), ...now.warnings, ...now.calibration_advice, ...passed];
  return [[about.filter(Boolean).join(" · "), ...doubts].join(". "), doubts.length ? "doubt" : "good"];
}

const element = (tag, text) => Object.assign(document.createElement(tag), { textContent: text });

export default function ({ data: patient, parentElement }) {
  parentElement.querySelector(".hr-live")?.remove();
  const box = parentElement.appendChild(Object.assign(document.createElement("section"), { className: "hr-live", innerHTML: PAGE }));
  const [notice, drawing, svg, caption, figures] = ["p", ".hr-replay", "svg", "small", "dl"].map((part) => box.querySelector(part));
  const view = [];
  let now, events, retry, silence;

  function tell(words, tone) {
    if (notice.textContent !== words) notice.textContent = words;
    notice.className = `hr-notice hr-${tone}`;
  }
  const draw = () => (svg.innerHTML = picture(positionsOf(now), 0, view));

  function show({ available, feedback }) {
    clearTimeout(silence);
    drawing.hidden = figures.hidden = !feedback;
    if (!available) return tell("There is no live view just now. The exercise is still recorded.", "doubt");
    if (!feedback) return tell(NOBODY, "note");
    now = feedback;
    if (!view.length) view.push(now.side === "left" ? 50 : -50, 12);
    tell(...noticeOf(now));
    draw();
    caption.textContent = now.arm_is_calibrated ? "" : "A sketch: without a calibration, the arm is taken to start hanging.";
    figures.replaceChildren(
      ...Object.entries(figuresOf(now)).map(([label, value]) => {
        const figure = element("div", "");
        figure.append(element("dt", label), element("dd", value));
        return figure;
      }),
    );
    if (now.stage !== "ended") silence = setTimeout(() => tell("Nothing is arriving. These are the last figures.", "doubt"), SILENT_MS);
  }

  function connect() {
    if (!box.isConnected) return;
    events = new EventSource(`live/${encodeURIComponent(patient)}`);
    events.onmessage = ({ data }) => (box.isConnected ? show(JSON.parse(data)) : events.close());
    events.onerror = () => (events.close(), (retry = setTimeout(connect, RETRY_MS)));
  }

  svg.setAttribute("viewBox", "-0.95 -0.95 1.9 1.6");
  turnable(box, view, draw);
  drawing.hidden = true;
  tell("Connecting…", "note");
  connect();
  return () => (events?.close(), clearTimeout(retry), clearTimeout(silence));
}
