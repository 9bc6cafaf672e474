// Line drawings that stand beside words, for people who have trouble reading.
import { svg } from "../page.js";

/** @type {(x: number, y: number, radius: number) => string} */
const circle = (x, y, radius) => `M${x - radius} ${y}a${radius} ${radius} 0 1 0 ${2 * radius} 0a${radius} ${radius} 0 1 0 ${-2 * radius} 0`;

const LINES = {
  pain: `${circle(24, 24, 21)}M14 16l6 4l-6 3M34 16l-6 4l6 3M15 35Q24 26 33 35`,
  swelling: "M2 20H12C18 20 17 13 24 13S30 20 36 20H46M2 32H12C18 32 17 39 24 39S30 32 36 32H46M24 8V2M13 11l-4 -5M35 11l4 -5",
  fall: `${circle(8, 20, 5)}M14 25L27 35L36 25L44 28M27 35L43 36M17 27L22 14M17 28L11 38M2 45H46`,
  dizzy: `${circle(24, 31, 14)}M19 28v1M29 28v1M17 37q3.5 -4 7 0t7 0M14 13C0 9 10 3 24 3S46 11 28 12C18 12 17 8 27 7.5`,
  other: "M8 5H40a5 5 0 0 1 5 5V31a5 5 0 0 1 -5 5H22L11 45V36H8a5 5 0 0 1 -5 -5V10a5 5 0 0 1 5 -5M15 21h.1M24 21h.1M33 21h.1",
  telephone: "M8 6H16L20 16L15 20Q19 29 28 33L32 28L42 32V40Q42 43 38 43C20 42 6 28 5 10Q5 6 8 6",
};

/** @param {string} lines */
const drawing = (lines) => svg("svg", { class: "face", viewBox: "0 0 48 48", "aria-hidden": true }, svg("path", { d: lines }));

/** @param {keyof typeof LINES} name */
export const picture = (name) => drawing(LINES[name]);

/** @param {number} score From 0, which smiles, to 10. */
export const face = (score) => drawing(`${circle(24, 24, 21)}M17 19v2M31 19v2M15 ${29 + score / 2}Q24 ${41 - 1.8 * score} 33 ${29 + score / 2}`);
