// The cues' pictures. A face is shown as in a mirror.

import { rebuild, svg } from "./dom.js";

const ring = (x, y, rx, ry = rx) => `M${x - rx} ${y}a${rx} ${ry} 0 1 0 ${2 * rx} 0a${rx} ${ry} 0 1 0 ${-2 * rx} 0`;
const [LEFT_EYE, RIGHT_EYE, LEFT_SHUT, RIGHT_SHUT] = [ring(-19, -8, 2.5), ring(19, -8, 2.5), "M-27-9q8 7 16 0", "M11-9q8 7 16 0"];
const REST = { brows: "M-29-22h19M10-22h19", eyes: LEFT_EYE + RIGHT_EYE, mouth: "M-16 24h32" };

const FACES = {
  rest: {},
  raise_brow: { brows: "M-30-27q10-15 21-4M9-31q11-11 21 4", eyes: ring(-19, -8, 6) + ring(19, -8, 6) },
  furrow_brow: { brows: "M-30-27l22 11M8-16l22-11M-2-29v8M2-29v8" },
  smile: { mouth: "M-26 14q26 30 52 0" },
  left_smirk: { mouth: "M-30 10q10 20 40 16M-35 13l9-6" },
  right_smirk: { mouth: "M30 10q-10 20-40 16M35 13l-9-6" },
  open_mouth: { mouth: ring(0, 25, 14, 15) },
  duck_mouth: { mouth: "M-5 13q15 2 3 11q12 9-3 11" },
  pout_mouth: { mouth: "M-18 30q18-19 36 0M-8 34q8 4 16 0" },
  bite: { mouth: "M-20 16h40v16h-40zM-20 24h40M-7 16v16M7 16v16" },
  left_blink: { eyes: LEFT_SHUT + RIGHT_EYE },
  right_blink: { eyes: LEFT_EYE + RIGHT_SHUT },
  blink: { eyes: LEFT_SHUT + RIGHT_SHUT },
  talk: { mouth: `${ring(-4, 25, 12, 7)}M18 18q5 7 0 14M26 14q7 11 0 21` },
};

const SIGNS = {
  left: "M45 0h-90l28-28m-28 28l28 28",
  right: "M-45 0h90l-28-28m28 28l-28 28",
  both: "M-48 0h96l-24-24m24 24l-24 24M-48 0l24-24m-24 24l24 24",
  fist: "M-22 52v-18q-14-12-14-30v-22q8-12 17 0q9-14 18 0q9-14 18 0q9-10 17 2v26q0 14-12 24v18M-19-18v16M-1-18v16M17-18v16M-36 6h36q8 8 0 14h-18",
  open_hand: "M-16 54v-14l-32-38q6-10 14-2l12 14l-8-52q7-8 12 0l9 34l2-46q6-7 12 0l1 46l10-38q8-5 11 3l-7 42l16-22q9 0 8 8l-22 51v14",
  pinch: `M-14 54v-16q-22-10-26-32M-40-2q4-26 28-24q8 4 10 12l6-36q8-5 11 3l-2 36l14-26q9-2 9 7l-12 44l-2 24v16${ring(-23, 0, 11)}`,
  fright: "M0-56l11 32l33-14l-17 31l29 17l-33 7l5 35l-26-23l-24 25l1-35l-35-6l29-19l-19-30l33 12z",
  square: "M-40-40h80v80h-80z",
};

function outline(name) {
  if (Object.hasOwn(SIGNS, name)) return SIGNS[name];
  return Object.hasOwn(FACES, name) ? ring(0, 0, 54) + Object.values({ ...REST, ...FACES[name] }).join("") : "";
}

const path = (name) => svg("path", { class: "drawing", d: outline(name) });

export const drawPicture = (element, name) => rebuild(element, name, () => path(name));

export const icon = (name) => svg("svg", { viewBox: "-60 -60 120 120", "aria-hidden": "true" }, path(name));

/** How a protocol cues this label. */
export function cueOf(label, protocols) {
  const known = Object.values(protocols).find(({ cues }) => Object.hasOwn(cues, label));
  return known?.cues[label] ?? { word: label.replaceAll("_", " "), picture: label, hz: 0 };
}
