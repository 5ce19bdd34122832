// What each gesture would do now: the wake pattern, the options with their highlight, and any question.

import { $, html, rebuild, sentence, setText, words } from "./dom.js";
import { rosTime, watch } from "./link.js";
import { showDecoder, showEvidence } from "./meters.js";

/** The effect of a step names its length too. */
const inFull = ({ highlighted, gives, effects }) =>
  highlighted.split(" / ").map((name) => effects[gives.indexOf(name)] ?? words(name)).join(" / ");

watch(["choices"], ({ choices }) => {
  const { prompt, options, highlighted, stamp, dwell_s: dwellS, wake_done: done, wake_needed: needed } = choices;
  setText($("prompt"), sentence(prompt));
  $("prompt").classList.toggle("question", Boolean(choices.confirming));
  $("wake").hidden = needed < 2;
  setText($("wake"), `${"● ".repeat(done)}${"○ ".repeat(Math.max(needed - done, 0))}${done} of ${needed}`);
  $("highlight").hidden = !options.length;
  setText($("highlighted"), inFull(choices));
  rebuild($("options"), [options, highlighted], () =>
    options.map((name) => html("li", { "aria-current": name === highlighted && "true" }, words(name))),
  );
  for (const animation of $("dwell").getAnimations()) animation.cancel();
  $("dwell").style.visibility = dwellS ? "" : "hidden";
  if (!dwellS) return;
  const animation = $("dwell").animate({ scale: ["1 1", "0 1"] }, { duration: 1000 * dwellS, fill: "forwards" });
  animation.currentTime = 1000 * Math.max(0, Math.min(rosTime() - stamp, dwellS));
});

/** The rows of a task in which the person chooses by looking. A block flickers at whichever frequency is free. */
function looks({ gestures, frequencies }) {
  const own = Object.entries(gestures).map(([role, label]) => [label, role === "switch" ? "switch on or off" : words(role)]);
  return [...own, ...frequencies.filter((label) => !Object.values(gestures).includes(label)).map((label) => [label, "choose its target"])];
}

/** Every gesture keeps its row, so that nothing moves under the eye. */
function effects(task, choices, on) {
  const roles = Map.groupBy(Object.entries(task.gestures), ([, label]) => label);
  return [...roles].map(([label, own]) => {
    const effect = choices.effects[choices.gestures.indexOf(label)];
    const later = own.map(([role]) => role).find((role) => role !== "switch");
    return [label, effect ?? (on || !later ? "–" : `once on: ${words(later)}`), !effect];
  });
}

watch(["task", "choices", "intent", "control", "view", "tick"], (state) => {
  const { task, choices, intent, control, view } = state;
  if (view !== "drive" || !task) return;
  const rows = task.frequencies.length ? looks(task) : effects(task, choices, control?.state === "ON");
  rows.sort(([a], [b]) => (b === task.gestures.switch) - (a === task.gestures.switch));
  $("gesture-table").classList.toggle("few", rows.length <= 4);
  showEvidence($("gesture-table"), "Does now", rows, state);
  showDecoder($("drive-decoder"), intent);
});
