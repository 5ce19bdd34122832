// The decoder's evidence and doubts, as Practise and Drive both show them.

import { html, rebuild, setText, words } from "./dom.js";
import { cueOf, icon } from "./pictures.js";

export const STATES = { OFF: "○ OFF", ON: "▶ ON", STOPPED: "■ STOPPED" };

const CURES = new Map([
  ["flat channel", "Reseat it."],
  ["channel unlike calibration", "Reseat it, or warm up under Calibrate."],
  ["signal unlike calibration", "If that stays while you relax, warm up under Calibrate."],
  ["samples are not numbers", "Check the amplifier."],
  ["the signal is frozen", "Check the amplifier."],
  ["the signal is railed", "Check the reference electrode."],
]);
// A doubt that lasts one window could not be read.
const READING_MS = 1200;
const doubted = new WeakMap();

export function showDecoder(element, intent) {
  if (intent?.reason) {
    const channels = intent.channels.length ? ` (${intent.channels.slice(0, 4).join(", ")})` : "";
    doubted.set(element, performance.now());
    setText(element, `⚠ Abstaining: ${intent.reason}${channels}. ${CURES.get(intent.reason) ?? ""}`);
  } else if (!intent || intent.accepted || performance.now() - (doubted.get(element) ?? 0) > READING_MS) {
    const seen = intent?.accepted ? `✓ Recognised: ${words(intent.label)}` : `Sees: ${words(intent?.label ?? "")}`;
    const without = intent?.channels.length ? ` ⚠ Decoding without ${intent.channels.join(", ")}: reseat.` : "";
    setText(element, intent ? seen + without : "The decoder is silent.");
  }
  element.classList.toggle("warn", element.textContent.includes("⚠"));
}

/** `rows` are [label, text, idle], and `heading` names the text. */
export function showEvidence(table, heading, rows, { intent, protocols }) {
  rebuild(table, rows, () => [
    html("tr", {}, html("th", { colspan: 2 }, "Gesture"), html("th", {}, heading), html("th", {}, "Evidence")),
    ...rows.map(([label, text, idle]) =>
      html(
        "tr",
        {},
        html("td", {}, icon(cueOf(label, protocols).picture)),
        html("td", {}, words(label)),
        html("td", { class: idle ? "quiet" : "effect" }, text),
        html("td", {}, html("progress", { value: 0, "aria-label": `Evidence for ${words(label)}` })),
      ),
    ),
  ]);
  rows.forEach(([label], number) => {
    const [row, own] = [table.children[number + 1], intent?.label === label];
    row.classList.toggle("accepted", own && intent.accepted);
    row.querySelector("progress").value = own ? (intent.evidence ?? 0) : 0;
  });
}
