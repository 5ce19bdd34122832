// The frame around the five steps: navigation, the stop button, and notices.

import "./calibrate.js";
import "./check.js";
import { $, sentence, setText } from "./dom.js";
import "./drive.js";
import { canFlicker } from "./flicker.js";
import { TAB, ask, changed, connect, state, watch } from "./link.js";
import { STATES } from "./meters.js";
import "./person.js";
import "./practise.js";
import "./review.js";

const links = [...document.querySelectorAll("nav a")];

function sayHere() {
  const view = document.hidden || state.astray ? "" : (state.view ?? "");
  ask("here", { view, flicker: canFlicker(), agreed: Boolean(state.consent) });
}

function navigate() {
  const link = links.find(({ hash }) => hash === location.hash);
  if (!link) return;
  for (const other of links) {
    other.ariaCurrent = other === link ? "step" : null;
    $(`view-${other.hash.slice(1)}`).hidden = other !== link;
  }
  changed({ view: link.hash.slice(1) });
}

watch(["workbench"], ({ workbench }) => {
  if (!links.some(({ hash }) => hash === location.hash)) location.replace(workbench ? "#check" : "#drive");
});
watch(["view", "consent", "online"], sayHere);
addEventListener("hashchange", navigate);
document.addEventListener("visibilitychange", sayHere);
setInterval(sayHere, 250);

// On the way down, so that a slip of the pointer cannot undo the click.
$("stop").addEventListener("pointerdown", () => ask("stop"));
$("stop").addEventListener("click", () => ask("stop"));
for (const kind of ["keydown", "keyup"]) {
  addEventListener(
    kind,
    (event) => {
      if (event.code !== "Space" && event.key !== " ") return;
      if (kind === "keydown") ask("stop");
      // Space must never press the button that has the focus, which may be Re-arm.
      if (!event.target.matches("input:not([type=checkbox])")) event.preventDefault();
    },
    true,
  );
}

// The second half of a double click would repeat the action, or press whatever has taken the button's place.
const guarded = (target) => target.closest?.("button:not(#stop)") && !target.closest("#hold-buttons");
addEventListener("click", (event) => event.detail > 1 && guarded(event.target) && event.stopPropagation(), true);
addEventListener("keydown", (event) => event.repeat && event.key === "Enter" && guarded(event.target) && event.preventDefault());
addEventListener("keydown", ({ key, target }) => key === "Enter" && target.type === "checkbox" && target.click());

watch(["control", "online", "closed"], ({ control, online, closed }) => {
  setText($("state-brief"), online && control && !closed ? STATES[control.state] : "");
  $("offline").hidden = online || closed;
  $("closed").hidden = !closed;
  $("stop").disabled = closed;
});

let told;
watch(["notice"], ({ notice: [number, text, tab] }) => {
  if (told !== undefined && number > told && [TAB, ""].includes(tab)) {
    setText($("notice").firstElementChild, `⚠ ${sentence(text)}`);
    $("notice").hidden = false;
  }
  told = number;
});
// The next thing that the person does makes a notice old.
for (const kind of ["click", "change"]) addEventListener(kind, ({ detail }) => detail > 1 || ($("notice").hidden = true), true);

navigate();
connect();
