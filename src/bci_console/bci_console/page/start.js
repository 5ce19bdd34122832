// Starting a task: which one, on which robot, and with which scheme and gestures.

import { $, checkbox, html, rebuild, sentence, setOptions, setText, ticked, words } from "./dom.js";
import { ask, state, watch } from "./link.js";
import { remember, remembered } from "./person.js";

const FIRST_TASK = "move_block";
const SCHEMES = new Map([
  ["direct", "Direct: a gesture for each command"],
  ["modes", "Modes: three gestures"],
  ["menu", "Menu: two gestures"],
  ["scanning", "Scanning: one gesture"],
]);
const ROLES = new Map([
  ["switch", "switch on"],
  ["plus", "one way"],
  ["minus", "the other way"],
]);

let filledFor;

const offered = (select, value) => [...select.options].some((option) => option.value === value);
const roleSelects = () => [...$("task-gestures").querySelectorAll("select")];
const gestures = () => Object.fromEntries(roleSelects().map(({ name, value }) => [name, value]));
const form = () => `task ${$("task").value}`;

function showRoles(roles, labels) {
  const own = remembered(`${form()} ${$("scheme").value}`);
  rebuild($("task-gestures"), [filledFor, $("scheme").value], () =>
    roles.map((role) => {
      const select = html("select", { name: role });
      const without = role === "switch" ? [] : [["none", "Do without"]];
      setOptions(select, [["", "Automatic"], ...labels.map((label) => [label, words(label)]), ...without]);
      if (offered(select, own[role])) select.value = own[role];
      if (select.value) $("task-details").open = true;
      return html("label", {}, ROLES.get(role) ?? words(role), select);
    }),
  );
}

function showForm() {
  const { workbench, verdict, profile } = state;
  const rank = (name) => (workbench.tasks[name].file ? 2 : name === FIRST_TASK);
  setOptions($("task"), Object.keys(workbench.tasks).sort((a, b) => rank(b) - rank(a)).map((name) => [name, words(name)]));
  setOptions($("robot"), [["sim", "Simulated"], ...(workbench.robot ? [["real", "⚠ Real"]] : [])]);
  if (filledFor?.[0] !== profile.name) {
    $("task").selectedIndex = $("robot").selectedIndex = 0;
    $("fear").checked = remembered("drive").fear === "yes";
    if (offered($("task"), remembered("drive").task)) $("task").value = remembered("drive").task;
  }
  $("task-fear").hidden = !state.monitor && !$("fear").checked;
  const { summary, commands, schemes, frightens } = workbench.tasks[$("task").value];
  const known = verdict.result?.gestures ?? [];
  const subject = [profile.name, $("task").value, known];
  if (JSON.stringify(subject) !== JSON.stringify(filledFor)) {
    filledFor = subject;
    const { scheme, use = [] } = remembered(form());
    // A task that is driven by looking has a scheme of its own, and needs all its frequencies.
    $("task-scheme").hidden = !Object.hasOwn(schemes, "direct");
    const names = $("task-scheme").hidden ? [] : [...new Set([...SCHEMES.keys(), ...Object.keys(schemes)])];
    const usable = names.filter((name) => Object.hasOwn(schemes, name));
    setOptions($("scheme"), [["", "Automatic"], ...usable.map((name) => [name, SCHEMES.get(name) ?? sentence(words(name))])]);
    $("scheme").value = offered($("scheme"), scheme) ? scheme : "";
    const box = ({ label, advice }) => checkbox(label, words(label) + (advice ? " (weak)" : ""), use.includes(label));
    $("task-use").replaceChildren(...known.map(box));
  }
  const teaches = " With no monitor nothing stops the darts, and the run is kept to train one under Calibrate.";
  setText($("task-summary"), summary + (frightens && !$("fear").checked ? teaches : ""));
  showRoles(schemes[$("scheme").value] ?? commands, known.map(({ label }) => label));
}

function show() {
  const { workbench, control } = state;
  const driving = workbench?.doing === "drive";
  $("task-choice").hidden = !workbench || driving;
  $("end-task").hidden = !driving;
  $("cancel-task").hidden = !driving || Boolean(control);
  const waiting = (!workbench || driving) && !state.closed ? "Waiting for the task…" : "";
  setText($("task-status"), workbench?.failure ? `⚠ ${sentence(workbench.failure)}` : control ? "" : waiting);
  if (workbench) showForm();
}

watch(["workbench", "verdict", "control", "profile", "monitor", "closed"], show);
$("task").onchange = $("fear").onchange = () => {
  remember("drive", { task: $("task").value, fear: $("fear").checked ? "yes" : "" });
  show();
};
$("task-scheme").onchange = () => {
  remember(form(), { scheme: $("scheme").value, use: ticked($("task-use")) });
  show();
};
$("task-gestures").onchange = () => remember(`${form()} ${$("scheme").value}`, gestures());
$("drive").onclick = () =>
  ask("drive", {
    task: $("task").value,
    real: $("robot").value === "real",
    gestures: gestures(),
    scheme: $("scheme").value,
    use: ticked($("task-use")),
    fear: $("fear").checked,
  });
$("end-task").onclick = $("cancel-task").onclick = () => ask("end_task");
