// Step 4: starting a task, and its state, gestures, scene and cameras.

import "./display.js";
import { $, html, rebuild, sentence, setOptions, setText, words } from "./dom.js";
import { ask, state, watch } from "./link.js";
import "./manual.js";
import { STATES, showDecoder, showEvidence } from "./meters.js";
import "./scene.js";
import { say } from "./sound.js";

const ROBOTS = { simulated: "Simulated robot", real: "⚠ Real robot", none: "No robot" };
const FIRST_TASK = "move_block";
const CAMERA_MS = 200;

function showChoice() {
  const { workbench, verdict, control } = state;
  const driving = workbench?.doing === "drive";
  $("task-choice").hidden = !workbench || driving;
  $("end-task").hidden = !driving;
  $("cancel-task").hidden = !driving || Boolean(control);
  const waiting = !workbench || driving ? "Waiting for the task…" : "";
  setText($("task-status"), workbench?.failure ? `⚠ ${sentence(workbench.failure)}` : control ? "" : waiting);
  if (!workbench) return;
  const rank = (name) => (workbench.tasks[name].file ? 2 : name === FIRST_TASK);
  setOptions($("task"), Object.keys(workbench.tasks).sort((a, b) => rank(b) - rank(a)).map((name) => [name, words(name)]));
  setOptions($("robot"), [["sim", "Simulated"], ...(workbench.robot ? [["real", "⚠ Real"]] : [])]);
  const { summary, commands } = workbench.tasks[$("task").value];
  const labels = verdict.result?.gestures.map(({ label }) => label) ?? [];
  setText($("task-summary"), summary);
  rebuild($("task-gestures"), [commands, labels], () =>
    commands.map((command) => {
      const select = html("select", { name: command });
      setOptions(select, [["", "Automatic"], ...labels.map((label) => [label, words(label)]), ["none", "Do without"]]);
      return html("label", {}, words(command), select);
    }),
  );
}

watch(["workbench", "verdict", "control"], showChoice);
$("task").onchange = showChoice;
$("drive").onclick = () => {
  const chosen = [...$("task-gestures").querySelectorAll("select")].map(({ name, value }) => [name, value]);
  ask("drive", { task: $("task").value, real: $("robot").value === "real", gestures: Object.fromEntries(chosen) });
};
$("end-task").onclick = $("cancel-task").onclick = () => ask("end_task");
$("rearm").onclick = () => ask("call", { service: "rearm" });

watch(["control", "online", "task"], ({ control, online, task }) => {
  $("driving").hidden = !control;
  if (!control) return;
  $("state").dataset.state = online ? control.state : "";
  setText($("state-name"), online ? STATES[control.state] : "? UNKNOWN");
  const idle = control.state === "OFF" && control.ready && task && !state.stimulus;
  const hint = idle ? `. To switch on: ${words(task.gestures.switch)}` : "";
  const selected = control.selection ? `. Selected: ${words(control.selection)}` : "";
  const paused = control.paused ? ". ⚠ The robot paused, because an input was late" : "";
  setText($("state-reason"), online ? sentence(words(control.reason)) + hint + selected + paused : "There is no connection");
  $("rearm").hidden = control.state !== "STOPPED" && !control.slowed;
});

/** In the two-stage scheme, what a gesture does depends on the selection. */
function meaning(command, { stages }, selection) {
  if (command === "switch") return "switch on or off";
  if (Object.hasOwn(stages, command)) return `select ${Object.values(stages[command]).map(words).join(" / ")}`;
  if (!Object.values(stages).some((stage) => Object.hasOwn(stage, command))) return words(command);
  return words(stages[selection]?.[command] ?? `${command}, once selected`);
}

watch(["task", "intent", "control", "view", "tick"], ({ task, intent, control, view }) => {
  if (view !== "drive" || !task) return;
  const rows = Object.entries(task.gestures).map(([command, label]) => [label, meaning(command, task, control?.selection)]);
  // A block has no gesture of its own: it flickers at whichever frequency is free.
  const others = task.frequencies.filter((label) => !Object.values(task.gestures).includes(label));
  rows.push(...others.map((label) => [label, "choose its target"]));
  rows.sort(([a], [b]) => (b === task.gestures.switch) - (a === task.gestures.switch));
  showEvidence($("gesture-table"), "Does", rows, state);
  showDecoder($("drive-decoder"), intent);
});

let ownVoice;
watch(["task"], ({ task }) => {
  setText($("robot-kind"), ROBOTS[task?.robot] ?? "");
  // A task with a voice of its own would say everything twice.
  if (task && task.speaks !== ownVoice) $("speak").checked = !task.speaks;
  ownVoice = task?.speaks;
});

let newest;
watch(["news"], ({ news }) => {
  const fresh = news.filter(([number]) => number > newest);
  newest = news.at(-1)?.[0] ?? 0;
  for (const [, kind, text] of fresh) {
    if (kind === "spoken" && $("speak").checked && state.view === "drive") say(text);
    if (kind === "refusal") setText($("last-command"), `⚠ ${sentence(text)}`);
    if (kind !== "command") continue;
    const commands = news.filter(([, own]) => own === "command").map(([, , name]) => words(name));
    setText($("last-command"), `Last commands: ${commands.slice(-6).join(" → ")}`);
  }
});

/** Asks for the next picture only once the last has come. */
function camera(topic) {
  const image = html("img", { alt: `The camera ${topic}` });
  const fetchNext = () => {
    if (image.isConnected) image.src = `picture?${new URLSearchParams({ name: `camera:${topic}`, at: Date.now() })}`;
  };
  image.onload = image.onerror = () => setTimeout(fetchNext, CAMERA_MS);
  setTimeout(fetchNext);
  return html("figure", {}, image, html("figcaption", { class: "quiet" }, topic));
}

watch(["cameras"], ({ cameras }) => rebuild($("cameras"), cameras, () => cameras.map(camera)));
