// Step 4: a running task's state, progress, result, scene and cameras.

import "./choices.js";
import "./display.js";
import { $, freshNews, html, rebuild, sentence, setText, words } from "./dom.js";
import { ask, state, watch } from "./link.js";
import "./manual.js";
import { STATES } from "./meters.js";
import { conditions, figureList, outcome } from "./result.js";
import "./scene.js";
import { say } from "./sound.js";
import "./start.js";

const ROBOTS = { simulated: "Simulated robot", real: "⚠ Real robot", none: "No robot" };
const CAMERA_MS = 200;
const REFUSAL_MS = 6000;

$("rearm").onclick = () => ask("call", { service: "rearm" });

function stateOf({ control, online, closed, choices }) {
  if (closed) return ["ENDED", "■ ENDED", "The run is over"];
  if (!online) return ["", "? UNKNOWN", "There is no connection"];
  const selected = control.selection && !choices.options.length ? `. Selected: ${words(control.selection)}` : "";
  const paused = control.paused ? ". ⚠ The robot paused, because an input was late" : "";
  return [control.state, STATES[control.state], sentence(words(control.reason)) + selected + paused];
}

watch(["control", "online", "closed", "choices"], ({ control, closed }) => {
  $("driving").hidden = $("state").hidden = !control;
  $("view-drive").classList.toggle("running", Boolean(control));
  $("view-drive").classList.toggle("ended", closed);
  if (!control) return;
  const [key, name, reason] = stateOf(state);
  $("state").dataset.state = key;
  setText($("state-name"), name);
  setText($("state-reason"), reason);
  $("rearm").hidden = closed || (control.state !== "STOPPED" && !control.slowed);
});

watch(["progress", "activity", "result"], ({ progress, activity, result }) => {
  const { phase, share } = activity.phase ? activity : progress;
  $("progress").hidden = !phase || Boolean(result);
  setText($("progress-phase"), sentence(words(phase)));
  setText($("progress-detail"), sentence(activity.detail || progress.detail));
  $("progress-share").hidden = (progress.share ?? share) == null;
  $("progress-share").value = progress.share ?? share ?? 0;
});

watch(["result", "run", "control", "workbench"], ({ result, run, control, workbench }) => {
  const ended = Boolean(workbench && run.task && !control && workbench.doing !== "drive" && !workbench.failure);
  const told = { ...run, judged: Boolean(result), failure: result && !result.success && (result.failure || "no reason is given") };
  $("result").hidden = !result && !ended;
  rebuild($("result"), [result, run], () => [
    html("div", { class: "row" }, outcome(told), html("span", { class: "quiet" }, conditions(told))),
    result && figureList(result),
  ]);
});

let ownVoice;
watch(["task"], ({ task }) => {
  setText($("robot-kind"), ROBOTS[task?.robot] ?? "");
  // A task with a voice of its own would say everything twice.
  if (task && task.speaks !== ownVoice) $("speak").checked = !task.speaks;
  ownVoice = task?.speaks;
});

watch(["commands"], ({ commands }) => setText($("last-command"), commands.length ? `Last commands: ${commands.map(words).join(" → ")}` : ""));

const fresh = freshNews();
let refused = -Infinity;
watch(["news", "tick"], ({ news, choices }) => {
  for (const [, kind, text] of fresh(news)) {
    // Without a voice, each place of the highlight has a tone of its own.
    const place = choices.options.indexOf(choices.highlighted);
    if (kind === "spoken" && $("speak").checked && state.view === "drive") say(text, place < 0 ? 660 : 330 * 2 ** (place / 6));
    if (kind !== "refusal") continue;
    refused = performance.now();
    setText($("refusal"), `⚠ ${sentence(words(text))}`);
  }
  $("refusal").hidden = !news.length || performance.now() - refused > REFUSAL_MS;
});

/** Asks for the next picture only once the last has come, which stays if no other does. */
function camera(topic) {
  const figure = html("figure", {}, html("img", { alt: "" }), html("figcaption", { class: "quiet" }, topic));
  const fetchNext = () => {
    if (!figure.isConnected) return;
    const image = html("img", { alt: `The camera ${topic}` });
    image.onerror = () => setTimeout(fetchNext, CAMERA_MS);
    image.onload = () => {
      figure.firstElementChild.replaceWith(image);
      setTimeout(fetchNext, CAMERA_MS);
    };
    image.src = `picture?${new URLSearchParams({ name: `camera:${topic}`, at: Date.now() })}`;
  };
  setTimeout(fetchNext);
  return figure;
}

watch(["cameras"], ({ cameras }) => rebuild($("cameras"), cameras, () => cameras.map(camera)));
