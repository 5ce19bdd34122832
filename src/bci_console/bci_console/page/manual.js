// Hold-to-move buttons and keys. Any doubt that the person is still there lets go.

import { $, html, rebuild, setText, words } from "./dom.js";
import { ask, rosTime, state, watch } from "./link.js";

const REPORT_MS = 50;
const LATE_MS = 250;

let held = "";
/** The key or pointer that holds it. */
let holder;

const byHand = () => Boolean(state.online && !state.astray && state.view === "drive" && state.control?.by_hand);
const report = () => ask("hold", { command: held, stamp: rosTime() });

function hold(command) {
  if (command === held || (command && !byHand())) return;
  held = command;
  report();
  for (const button of $("hold-buttons").children) button.ariaPressed = button.value === held;
}

const letGo = () => hold("");

/** A press that a frozen page takes up late is no longer meant. */
function press(command, event) {
  if (performance.now() - event.timeStamp >= LATE_MS) return;
  holder = sourceOf(event);
  hold(command);
}

const sourceOf = ({ code, pointerId }) => code ?? pointerId;
const release = (event) => sourceOf(event) === holder && letGo();

function commandOf({ key, target }) {
  if (key === "Enter") return target.parentElement === $("hold-buttons") ? target.value : undefined;
  return /^[1-9]$/.test(key) ? state.task?.commands[key - 1] : undefined;
}

addEventListener("keydown", (event) => {
  const command = commandOf(event);
  if (!byHand() || !command || event.ctrlKey || event.altKey || event.metaKey) return;
  event.preventDefault();
  // A key that stayed down through a stop must be pressed anew.
  if (!event.repeat) press(command, event);
});
for (const kind of ["keyup", "pointerup", "pointercancel"]) addEventListener(kind, release);
for (const kind of ["blur", "contextmenu"]) addEventListener(kind, letGo);
// While the Command key is down, a Mac reports no other key's release.
addEventListener("keydown", ({ key }) => key === "Meta" && letGo());
document.addEventListener("visibilitychange", letGo);
setInterval(() => held && report(), REPORT_MS);

$("manual").onclick = () => ask("call", { service: state.control.state === "ON" ? "manual/off" : "manual/on" });

const holdButton = (command, number) =>
  html(
    "button",
    {
      value: command,
      "aria-pressed": "false",
      onpointerdown: (event) => event.button === 0 && press(command, event),
      onpointerleave: release,
    },
    words(command),
    number < 9 && html("kbd", {}, String(number + 1)),
  );

const gripperButton = (action) =>
  html("button", { onclick: () => ask("call", { service: `gripper/${action}` }) }, `Gripper: ${action}`);

watch(["task", "control", "online", "view"], ({ task, control }) => {
  if (!byHand()) letGo();
  const commands = task?.commands ?? [];
  $("by-hand").hidden = !commands.length;
  rebuild($("hold-buttons"), commands, () => commands.map(holdButton));
  for (const button of $("hold-buttons").children) button.disabled = !byHand();
  setText($("manual"), control?.state === "ON" ? "Switch off" : "Switch on by hand");
  $("manual").disabled = !control?.ready || control.state === "STOPPED";
  const setUp = Boolean(task?.gripper && task.robot === "real" && control?.state === "OFF");
  rebuild($("gripper"), setUp, () => (setUp ? ["initialise", "open", "close"].map(gripperButton) : []));
});
