// Step 1: the person, the source, and each electrode's signal.

import { $, html, rebuild, sentence, setOptions, setText, sheet, svg } from "./dom.js";
import { ask, state, watch } from "./link.js";

const FIXES = new Map([
  ["flat", "No signal. Check the lead and its plug."],
  ["railed", "At the amplifier's limit. Press it on, and check the reference."],
  ["hum", "Mains hum. Part the hair, add gel or saline, and move away from power cables."],
  ["noise", "Noisy. Relax the jaw and neck, then reseat it."],
  ["nan", "Not numbers. Check the amplifier's software."],
  ["no data", "No data. Check the amplifier."],
]);
const COLUMNS = 200;
const MARGIN = 78;

$("search").onclick = () => ask("search");
$("connect").onclick = () => ask("connect", { stream: $("stream").value, unit: $("unit").value });
$("stream").onchange = () => showSource(state);

function showSource({ workbench, signal, quality }) {
  const streams = workbench?.streams.result ?? [];
  $("source-choice").hidden = !workbench;
  $("stream-choice").hidden = !workbench?.choose_stream;
  $("connect").disabled = Boolean(workbench?.choose_stream) && !streams.length;
  if (!workbench?.streams.busy) {
    setOptions($("stream"), streams.map(({ name, channel_count }) => [name, `${name} (${channel_count})`]));
  }
  const problem = streams.find(({ name }) => name === $("stream").value)?.problem;
  let text = "Waiting for the signal.";
  if (signal) {
    const trouble = quality.source && quality.source !== "receiving" ? ` ⚠ ${sentence(quality.source)}.` : "";
    text = `✓ ${signal.device}: ${signal.names.length} channels at ${+signal.rate.toFixed(2)} Hz.${trouble}`;
  } else if (workbench?.failure) text = `⚠ ${sentence(workbench.failure)}`;
  else if (workbench?.streams.error) text = `⚠ ${sentence(workbench.streams.error)}`;
  else if (workbench?.streams.busy) text = "Searching…";
  else if (workbench && !workbench.doing) {
    text = problem ? `⚠ ${sentence(problem)}.` : "Not connected.";
    if (workbench.choose_stream && !streams.length) text = "No LSL stream is in sight. Start the headset's program, then search.";
  }
  setText($("source-now"), text);
  $("signal-view").hidden = !signal;
}

watch(["workbench", "signal", "quality"], showSource);
watch(["workbench", "view"], ({ workbench, view }) => {
  if (view === "check" && workbench?.choose_stream && !Object.keys(workbench.streams).length) ask("search");
});

const faultOf = (name) => ((fault) => (fault === "good" ? "" : fault))(state.quality[`channel ${name}`]);

function electrode(name, [x, y], radius) {
  const fault = faultOf(name);
  const shape = fault
    ? svg("rect", { x: -radius, y: -radius, width: 2 * radius, height: 2 * radius, fill: "#ffd24d" })
    : svg("circle", { r: radius, fill: "#18212b", stroke: fault === "" ? "#7be0a3" : "#66788a", "stroke-width": 1.5 });
  return svg(
    "g",
    { transform: `translate(${100 * x} ${-100 * y})`, color: fault ? "#000" : "#f4f7fa", "font-size": 0.68 * radius },
    svg("title", {}, `${name}: ${fault || "good"}`),
    shape,
    svg("text", { y: -0.05 * radius }, name),
    svg("text", { y: 0.68 * radius }, fault ? "✕" : fault === "" ? "✓" : "…"),
  );
}

watch(["signal", "quality", "places"], ({ signal, places }) => {
  if (!signal) return;
  const faults = signal.names.map(faultOf);
  const bad = signal.names.filter((_, row) => faults[row]);
  const good = faults.includes(undefined) ? "Measuring…" : `✓ All ${faults.length} electrodes have a clean signal`;
  setText($("quality-summary"), bad.length ? `⚠ ${bad.length} of ${faults.length} electrodes to fix` : good);
  const placed = signal.names.filter((name) => Object.hasOwn(places, name));
  $("head").toggleAttribute("hidden", !placed.length);
  rebuild($("head"), [placed, faults], () => [
    svg("path", { class: "drawing", color: "#66788a", d: "M-118 0a118 118 0 1 0 236 0a118 118 0 1 0-236 0M-14-117l14-18 14 18M-118-16q-14 16 0 32M118-16q14 16 0 32" }),
    ...placed.map((name) => electrode(name, places[name], placed.length > 36 ? 9.5 : 12)),
  ]);
  for (const list of [$("fixes"), $("sitting-fixes")]) {
    rebuild(list, [signal.names, faults], () =>
      [...Map.groupBy(bad, faultOf)].map(([fault, names]) =>
        html("li", {}, html("strong", {}, `${names.join(", ")}: `), FIXES.get(fault) ?? fault),
      ),
    );
  }
});

watch(["traces"], ({ traces, signal, view }) => {
  if (view !== "check" || !signal) return;
  const rowHeight = Math.max(18, Math.min(70, 500 / signal.names.length));
  $("traces").style.height = `${rowHeight * (signal.names.length + 1)}px`;
  const { pen, width } = sheet($("traces"));
  const [step, gain] = [(width - MARGIN) / (2 * COLUMNS), rowHeight / $("scale").value];
  pen.font = "15px system-ui, sans-serif";
  pen.textBaseline = "middle";
  traces.forEach((values, row) => {
    const [name, middle] = [signal.names[row] ?? "", rowHeight * (row + 1)];
    pen.fillStyle = pen.strokeStyle = faultOf(name) ? "#ffd24d" : row % 2 ? "#7cc4ff" : "#dbe9f5";
    pen.fillText(faultOf(name) ? `✕ ${name}` : name, 6, middle, MARGIN - 10);
    pen.beginPath();
    values.forEach((value, n) => {
      pen.lineTo(width - (values.length - n) * step, middle - Math.max(-rowHeight, Math.min(rowHeight, value * gain)));
    });
    pen.stroke();
  });
});
