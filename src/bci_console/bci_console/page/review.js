// Step 5: a recorded run as a timeline, with its figures.

import { $, html, rebuild, sentence, setOptions, setText, svg, words } from "./dom.js";
import { ask, watch } from "./link.js";

const [LEFT, WIDTH, ROW] = [190, 1200, 30];
const COLOURS = { ON: "#7be0a3", OFF: "#8fa1b3", STOPPED: "#ff9c94" };
const UNITS = { s: "s", mm: "mm", ml: "ml", deg: "°" };

$("review").onclick = () => ask("review", { run: Number($("run").value) });
watch(["view"], ({ view }) => view === "review" && ask("look"));

function timeline({ seconds, states, commands, abstained, paused }) {
  const lanesOf = (stretches, colour) =>
    [...Map.groupBy(stretches, ({ name }) => name)].map(([name, own]) => ({ name: words(name), own, colour: colour(name) }));
  const lanes = [
    ...lanesOf(states, (name) => COLOURS[name]),
    ...lanesOf(commands, () => "#7cc4ff"),
    { name: "decoder abstains", own: abstained, colour: "#ffd24d" },
    ...(paused.length ? [{ name: "robot paused", own: paused, colour: "#ffd24d" }] : []),
  ];
  const x = (time) => LEFT + ((WIDTH - LEFT - 30) * time) / (seconds || 1);
  const step = [1, 2, 5, 10, 20, 30, 60, 120, 300, 600].find((own) => seconds / own <= 12) ?? 3600;
  const bottom = ROW * lanes.length;
  const ticks = Array.from({ length: Math.floor(seconds / step) + 1 }, (_, n) => [
    svg("line", { x1: x(n * step), x2: x(n * step), y2: bottom, stroke: "#33414f" }),
    svg("text", { x: x(n * step), y: bottom + 20, "text-anchor": "middle" }, `${n * step} s`),
  ]);
  const rows = lanes.map(({ name, own, colour }, row) => [
    svg("text", { x: LEFT - 12, y: ROW * row + 20, "text-anchor": "end" }, name.slice(0, 22)),
    ...own.map(({ from, to, ...about }) =>
      svg(
        "rect",
        { x: x(from), y: ROW * row + 5, width: Math.max(x(to) - x(from), 4), height: ROW - 10, rx: 2, fill: colour },
        svg("title", {}, `${from.toFixed(1)} s: ${about.reason ?? about.name}`),
      ),
    ),
  ]);
  const label = "The run's timeline; the table below lists the same events";
  return svg("svg", { id: "timeline", viewBox: `0 0 ${WIDTH} ${bottom + 28}`, role: "img", "aria-label": label }, [...ticks, ...rows].flat());
}

function figure([key, value]) {
  const [, name, unit] = key.match(/^(.*?)(?:_(s|mm|ml|deg))?$/);
  const text = value === null ? "–" : `${+value.toFixed(Math.abs(value) < 10 ? 2 : 1)} ${UNITS[unit] ?? ""}`;
  return html("div", {}, html("dt", {}, words(name)), html("dd", {}, text));
}

function events({ states, commands }) {
  const rows = [...states, ...commands].sort((a, b) => a.from - b.from);
  const cells = ({ from, name, reason }) => [`${from.toFixed(1)} s`, words(name), words(reason ?? "")].map((text) => html("td", {}, text));
  return html("details", {}, html("summary", {}, "Every event"), html("table", {}, rows.map((row) => html("tr", {}, cells(row)))));
}

function report(run) {
  const outcome = run.failure ? `⚠ Not completed: ${run.failure}` : "✓ Completed";
  return [
    html(
      "div",
      { class: "card" },
      html("p", { class: "big" }, outcome),
      html("p", {}, `${sentence(words(run.task || "a run"))}, on ${run.signals} signals (${run.name})`),
      html("dl", { class: "figures" }, Object.entries(run.figures).map(figure)),
    ),
    html("div", { class: "card" }, html("h2", {}, "Timeline"), timeline(run), events(run)),
  ];
}

watch(["runs", "review"], ({ runs, review }) => {
  setOptions($("run"), runs.map((name, number) => [number, name]));
  $("run-choice").hidden = !runs.length;
  const none = runs.length ? "" : "No run yet. Choose a profile and drive, or start a task with record:=DIR.";
  setText($("review-status"), review.busy ? "Reading the run…" : review.error ? `⚠ ${review.error}` : none);
  rebuild($("review-result"), review, () => (review.result ? report(review.result) : []));
});
