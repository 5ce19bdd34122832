// The person's models and recordings: how good each is, which is in use, and making another.

import { $, checkbox, html, rebuild, sentence, setText, ticked, words } from "./dom.js";
import { withConsent } from "./flicker.js";
import { ask, state, watch } from "./link.js";
import { cueOf } from "./pictures.js";

let opened;

const labelsOf = ({ gestures }) => gestures.map(({ label }) => label);
const listed = (labels) => labels.map(words).join(", ");
const percent = (share) => `${Math.round(100 * share)} %`;
const button = (text, onclick, attributes = {}) => html("button", { onclick, ...attributes }, text);

/** "model-2026-03-01-142233.bci" is "2026-03-01 14:22:33". */
export const dated = (name) => name.replace(/^[a-z]+-(\d{4}-\d\d-\d\d)-(\d\d)(\d\d)(\d\d)(-\d+)?(\.bci|-frights)?$/, "$1 $2:$3:$4$5");

export function warmUp() {
  const start = () => {
    location.hash = "#calibrate";
    // The session pauses unless the cues are in sight, so the page goes there first.
    dispatchEvent(new Event("hashchange"));
    ask("warm_up");
  };
  if (labelsOf(state.verdict.result).some((label) => cueOf(label, state.protocols).hz)) withConsent(start);
  else start();
}

for (const element of document.querySelectorAll(".warm-up")) element.onclick = warmUp;

watch(["profile", "verdict", "view", "sitting", "training", "control", "run"], ({ profile, verdict, view, sitting, training, control, run }) => {
  const busy = (sitting && !sitting.done) || (training && !training.error) || control || (view === "drive" && run.task);
  const due = verdict.result?.adapts && !profile.made.length;
  $("greeting").hidden = !due || Boolean(busy) || view === "review";
  setText($("greeting-title"), `Welcome back, ${profile.name}.`);
  for (const element of document.querySelectorAll(".warm-up")) element.hidden = !verdict.result?.adapts;
});

const retrain = (model, gestures) => () => ask("train", { recordings: model.recordings, gestures });

function gestureRow({ label, reliability, trials, advice }, model) {
  const others = labelsOf(model).filter((own) => own !== label);
  const canDrop = others.length > 0 && model.recordings.length > 0;
  return html(
    "tr",
    {},
    html("td", {}, words(label)),
    html("td", {}, `${trials} trials`),
    html("td", {}, html("progress", { value: reliability, "aria-label": `Reliability of ${words(label)}` })),
    html("td", { class: advice ? "warn" : "good" }, advice ? `⚠ ${advice}` : "✓ Reliable"),
    html("td", {}, canDrop && button("Drop", retrain(model, others), { class: "small", "aria-label": `Drop ${words(label)}` })),
  );
}

function verdictCard(model, inUse, canRedo) {
  if (model.error) return html("p", {}, `⚠ ${sentence(model.error)}`);
  const { good, headline, sentences } = model.warm_up ?? model;
  const weak = labelsOf({ gestures: model.gestures.filter(({ advice }) => advice) });
  const strong = labelsOf(model).filter((label) => !weak.includes(label));
  const scored = `scored on ${model.signals} trials that each fit had not seen`;
  return [
    html("p", { class: `big ${good ? "good" : "warn"}`, role: "status" }, `${good ? "✓" : "⚠"} ${headline}`),
    html("p", {}, sentences.join(" "), model.warm_up ? "" : ` The best switch is “${words(model.switch)}”.`),
    !model.warm_up && html("table", {}, model.gestures.map((gesture) => gestureRow(gesture, model))),
    html("p", { class: "quiet" }, `The model of ${dated(model.name)}, ${scored}.`),
    html(
      "div",
      { class: "row" },
      html("strong", {}, inUse ? "✓ This model is in use." : "Not in use: you keep the model that you had."),
      !inUse && button("Use this model", () => ask("model", { name: model.name }), { class: good && "primary" }),
      !model.warm_up && weak.length > 0 && [
        canRedo && button(`Redo ${listed(weak)}`, () => ask("redo", { labels: weak }), { class: "primary" }),
        strong.length > 0 && model.recordings.length > 0 && button("Keep only the good ones", retrain(model, strong)),
      ],
    ),
  ];
}

function modelRow(model, inUse) {
  const { name, error, scores, warm_up: warm } = model;
  const show = () => {
    opened = name;
    showModels(state);
    $("verdict").scrollIntoView({ block: "nearest" });
  };
  const figures = () => `${percent(scores.right)} right, ${percent(scores.wrong)} wrong, ${+scores.false_per_min.toFixed(1)} false a minute`;
  return html(
    "tr",
    { "data-name": name, "aria-current": inUse && "true" },
    html("td", {}, dated(name), warm && html("div", { class: "quiet" }, "warm-up")),
    html("td", {}, error ? "" : model.gestures.map(({ label, trials }) => `${words(label)} (${trials})`).join(", ")),
    html("td", { class: (warm ?? model).good ? "good" : "warn" }, error ? `⚠ ${sentence(error)}` : warm ? warm.headline : figures()),
    html(
      "td",
      { class: "actions" },
      inUse ? html("strong", {}, "✓ In use") : !error && button("Use", () => ask("model", { name }), { class: "small" }),
      !error && button("Details", show, { class: "small" }),
    ),
  );
}

let newest;

function showModels({ library, profile, verdict, sitting, training }) {
  const made = profile.made.at(-1);
  if (made !== newest) [opened, newest] = [made, made];
  const model = [opened, profile.model].map((name) => library.models.find((own) => own.name === name)).find(Boolean);
  const unread = made && !library.models.some(({ name }) => name === made);
  $("verdict").hidden = Boolean((sitting && !sitting.done) || training || !model || unread);
  const details = model && [model, model.name === profile.model, verdict.can_redo && model.name === made];
  rebuild($("verdict"), details, () => (model ? verdictCard(...details) : []));
  $("models-card").hidden = !library.models.length && !library.error;
  rebuild($("models"), [library.models, library.error, profile.model], () => [
    html("tr", {}, ["Made", "Gestures (trials)", "Scores", ""].map((text) => html("th", {}, text))),
    ...library.models.map((own) => modelRow(own, own.name === profile.model)),
    library.error && html("tr", {}, html("td", { colspan: 4 }, `⚠ ${sentence(library.error)}`)),
  ]);
}

watch(["library", "profile", "verdict", "sitting", "training"], showModels);

function showGestures() {
  const recordings = state.library.recordings.filter(({ name }) => ticked($("recordings")).includes(name));
  const labels = [...new Set(recordings.flatMap(({ trials }) => Object.keys(trials)))].sort();
  rebuild($("train-gestures"), labels, () => labels.map((label) => checkbox(label, words(label), true)));
  $("train").disabled = !labels.length;
}

function recordingBox({ name, error, trials, rest_s: restS }, chosen) {
  const held = Object.entries(trials ?? {}).map(([label, count]) => `${words(label)} (${count})`);
  const text = error ? `⚠ ${error}` : [...held, ...(restS ? [`${restS} s of rest`] : [])].join(", ") || "no trial";
  const usable = Boolean(held.length || restS);
  const box = checkbox(name, [dated(name), html("span", { class: "quiet" }, ` ${text}`)], usable && chosen);
  box.firstElementChild.disabled = !usable;
  return box;
}

watch(["library", "verdict"], ({ library: { recordings }, verdict }) => {
  const used = verdict.result?.recordings ?? recordings.slice(0, 1).map(({ name }) => name);
  rebuild($("recordings"), [recordings, used], () =>
    recordings.length ? recordings.map((own) => recordingBox(own, used.includes(own.name))) : html("p", {}, "None yet."),
  );
  showGestures();
});
$("recordings").onchange = showGestures;
$("train").onclick = () => ask("train", { recordings: ticked($("recordings")), gestures: ticked($("train-gestures")) });
