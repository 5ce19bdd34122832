// The targets of the tasks in which the person chooses by looking.

import { $, html, rebuild, setText, words } from "./dom.js";
import { flicker, refreshRate, withConsent, withdraw } from "./flicker.js";
import { ask, rosTime, state, watch } from "./link.js";

const images = new Map();

/** Pictures are fetched as they are published, so that one is there when its flicker begins. */
function image(name) {
  const source = `picture?${new URLSearchParams({ name: `picture:${name}`, at: state.pictures[name] })}`;
  if (!images.has(name)) images.set(name, html("img", { alt: "" }));
  const found = images.get(name);
  if (name in state.pictures && found.getAttribute("src") !== source) found.src = source;
  return found;
}

const loaded = (name) => image(name).complete && image(name).naturalWidth > 0;

function tile({ name, text, place, frequency, picture }) {
  const lamp = picture ? image(picture).cloneNode() : html("div");
  lamp.className = "lamp";
  // A simulated person needs no flicker, so what they would see is shown still.
  if (!frequency || !state.stimulus.ours) lamp.style.opacity = picture ? 1 : 0.35;
  const caption = place === "backdrop" ? null : html("p", {}, `${frequency ? "" : "✓ "}${text || name}`);
  return html("div", { class: frequency ? "target" : "target chosen", "data-place": place }, lamp, caption);
}

const tiles = new Map();

function showTargets({ targets, backdrop, ours }) {
  rebuild($("stage"), null, () => html("div", { id: "stage-main" }, html("img", { alt: "The workpiece" })));
  const behind = $("stage-main").firstElementChild;
  behind.hidden = !backdrop || !loaded(backdrop);
  if (!behind.hidden && behind.src !== image(backdrop).src) behind.src = image(backdrop).src;
  const ready = targets.filter(({ picture }) => !picture || loaded(picture));
  const keyOf = ({ id, frequency }) => `${id} ${frequency}`;
  for (const [key, element] of tiles) {
    if (ready.some((target) => keyOf(target) === key)) continue;
    element.remove();
    tiles.delete(key);
  }
  for (const target of ready.filter((own) => !tiles.has(keyOf(own)))) {
    tiles.set(keyOf(target), tile(target));
    $(["switch", "confirm"].includes(target.place) ? "stage" : "stage-main").append(tiles.get(keyOf(target)));
  }
  const lit = ready.filter(({ frequency }) => ours && frequency);
  flicker(
    "drive",
    lit.map((target) => ({
      ...target,
      lamp: tiles.get(keyOf(target)).firstElementChild,
      report: (timeMs, isVoid) =>
        ask("onset", { target: target.id, stamp: rosTime(timeMs), duration: target.duration, void: isVoid }),
    })),
  );
}

function show() {
  const { consent, pictures } = state;
  const stimulus = state.closed ? null : state.stimulus;
  $("display").hidden = !stimulus;
  $("driving").classList.toggle("flickers", Boolean(stimulus));
  // Without flicker, the camera's picture is what names the things to choose from.
  const home = stimulus ? $("robot-card") : $("choices");
  if ($("cameras").parentElement !== home) home.insertBefore($("cameras"), stimulus ? $("last-command") : null);
  if (!stimulus) return flicker("drive", []);
  for (const name of images.keys()) if (!(name in pictures)) images.delete(name);
  Object.keys(pictures).forEach(image);
  showTargets(stimulus);
  const nothingToChoose = state.activity.phase && stimulus.targets.every(({ place }) => place === "switch");
  setText($("display-prompt"), nothingToChoose && state.control?.state === "ON" ? words(state.activity.phase) : stimulus.prompt);
  const rate = refreshRate() ? `Screen: ${refreshRate().toFixed(1)} Hz` : "Waiting for steady frames…";
  setText($("display-note"), stimulus.ours ? (consent ? rate : "") : "Shown still, for the simulated person");
  $("flicker").hidden = !stimulus.ours;
  setText($("flicker"), consent ? "End the flicker (Esc)" : "Start the flicker");
}

$("flicker").onclick = () => (state.consent ? withdraw() : withConsent());
watch(["stimulus", "consent", "pictures", "tick"], show);
