// Step 5: a recorded run as a timeline, with its figures.

import { $, html, rebuild, sentence, setOptions, setText, svg, words } from "./dom.js";
import { ask, state, watch } from "./link.js";
import { dated } from "./models.js";
import { conditions, figureList, outcome } from "./result.js";

const [LEFT, WIDTH, ROW] = [190, 1200, 30];
const COLOURS = { ON: "#7be0a3", OFF: "#8fa1b3", STOPPED: "#ff9c94" };

const read = () => ask("review", { run: $("run").value });
$("review").onclick = $("run").onchange = read;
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

function events({ states, commands }) {
  const rows = [...states, ...commands].sort((a, b) => a.from - b.from);
  const cells = ({ from, name, reason }) => [`${from.toFixed(1)} s`, words(name), words(reason ?? "")].map((text) => html("td", {}, text));
  return html("details", {}, html("summary", {}, "Every event"), html("table", {}, rows.map((row) => html("tr", {}, cells(row)))));
}

const report = (run) => [
  html("div", { class: "card" }, outcome(run), html("p", {}, conditions(run)), figureList(run.figures)),
  html("div", { class: "card" }, html("h2", {}, "Timeline"), html("div", { class: "wide" }, timeline(run)), events(run)),
];

let newest;

watch(["runs", "review", "view", "profile"], ({ runs, review, view, profile }) => {
  setOptions($("run"), runs.map((name) => [name, dated(name)]));
  const first = JSON.stringify([profile.name, runs[0], view]);
  if (first !== newest) {
    $("run").selectedIndex = 0;
    if (view === "review" && runs.length && !state.astray) read();
  }
  newest = first;
  $("run-choice").hidden = !runs.length;
  const none = runs.length ? "" : state.workbench ? "No run yet. Choose a profile and drive." : "This run is not being recorded.";
  setText($("review-status"), review.busy ? "Reading the run…" : review.error ? `⚠ ${sentence(review.error)}` : none);
  // Another tab may have asked for another run.
  const run = review.result?.name === $("run").value && review.result;
  rebuild($("review-result"), run, () => (run ? report(run) : []));
});
