// Lights the lamps of whichever step flickers, and only after the person has agreed.

import { $ } from "./dom.js";
import { Frames } from "./frames.js";
import { changed, state, watch } from "./link.js";

const GRACE_MS = 4000;

const wanted = new Map();
const frames = new Frames((target, timeMs, isVoid) => target.report?.(timeMs, isVoid));
let shown = [];
let running = false;
let steadyAt = -Infinity;
let afterConsent;
let agreedAs = null;

/** What `view` flickers: {id, frequency, duration, lamp, report}. */
export const flicker = (view, targets) => wanted.set(view, targets);

export const refreshRate = () => frames.rate;

/** A moment of lost frames is borne, since what it voids is shown again. */
export const canFlicker = () => Boolean(state.consent && state.online) && performance.now() - steadyAt < GRACE_MS;

export function withConsent(action = () => {}) {
  if (state.consent) return action();
  afterConsent = action;
  // Not modal, which would put the stop button out of reach.
  $("warning").show();
}

export const withdraw = () => changed({ consent: false });

$("decline").onclick = () => $("warning").close();
$("agree").onclick = () => {
  $("warning").close();
  changed({ consent: true });
  afterConsent();
};
addEventListener("keydown", ({ key }) => {
  if (key !== "Escape") return;
  $("warning").close();
  withdraw();
});
document.addEventListener("visibilitychange", () => frames.interrupt(performance.now()));

function draw(timeMs) {
  const targets = state.consent && state.online && !document.hidden ? (wanted.get(state.view) ?? []) : [];
  const lit = frames.next(timeMs, targets);
  for (const target of shown) if (!targets.some(({ lamp }) => lamp === target.lamp)) target.lamp.style.opacity = "";
  targets.forEach(({ lamp }, number) => (lamp.style.opacity = +lit[number]));
  shown = targets;
  if (frames.rate) steadyAt = timeMs;
  running = state.consent;
  if (running) requestAnimationFrame(draw);
}

watch(["consent", "view", "online"], ({ consent }) => {
  frames.interrupt(performance.now());
  if (consent && !running) requestAnimationFrame(draw);
  running ||= consent;
});
watch(["profile"], ({ profile }) => {
  // Another person has not agreed.
  if (profile.name !== agreedAs) withdraw();
  agreedAs = profile.name;
});
