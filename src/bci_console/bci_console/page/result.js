// How a run went, as Drive and Review both show it.

import { html, sentence, words } from "./dom.js";

const UNITS = { s: "s", mm: "mm", ml: "ml", deg: "°", mm_s: "mm/s" };

function figure([key, value]) {
  const [, name, unit] = key.match(/^(.*?)(?:_(mm_s|s|mm|ml|deg))?$/);
  const text = value === null ? "–" : `${+value.toFixed(Math.abs(value) < 10 ? 3 : 1)} ${UNITS[unit] ?? ""}`;
  return html("div", {}, html("dt", {}, words(name)), html("dd", {}, text));
}

export const figureList = (figures) =>
  html("dl", { class: "figures" }, Object.entries(figures).filter(([, value]) => value === null || typeof value === "number").map(figure));

/** Only a referee's word makes a success or a failure. */
export function outcome({ judged, failure, running }) {
  if (!judged) return html("p", { class: "big" }, running ? "Still running" : "The run ended");
  return html("p", { class: `big ${failure ? "warn" : "good"}` }, failure ? `✕ Failed: ${failure}` : "✓ Succeeded");
}

export function conditions({ task, signals, judged }) {
  const judge = judged ? "with a simulated robot" : "";
  const text = [words(task || "a run"), signals && `on ${signals} signals`, judge].filter(Boolean).join(", ");
  return sentence(text) + (judged ? "." : ". Nothing judged whether it reached a goal.");
}
