// Step 2: cues, training, and the verdict on the model.

import { $, checkbox, html, rebuild, sentence, setOptions, setText, ticked, words } from "./dom.js";
import { flicker, withConsent } from "./flicker.js";
import { ask, rosTime, state, watch } from "./link.js";
import { drawPicture } from "./pictures.js";
import { beep, say } from "./sound.js";

const LEADS = { prepare: "Next, not yet:", cue: "▶ NOW" };
const minutes = (seconds) => `${Math.ceil(seconds / 60)} min`;
const chosen = () => state.protocols[$("protocol").value];

function showLength() {
  const { trial, rounds, everyday } = chosen();
  const each = trial.reduce((sum, { seconds, up_to }) => sum + (seconds + Math.max(seconds, up_to)) / 2, 0);
  const trials = rounds * ticked($("cues")).length;
  const seconds = everyday.reduce((sum, activity) => sum + activity.seconds, trials * each);
  setText($("protocol-length"), `${trials} trials, about ${minutes(seconds)}`);
}

function showProtocol() {
  if (!chosen()) return;
  rebuild($("cues"), $("protocol").value, () =>
    Object.entries(chosen().cues).map(([label, { word, hz }]) => checkbox(label, hz ? `${hz} Hz` : word, true)),
  );
  showLength();
}

watch(["protocols"], ({ protocols }) => {
  setOptions($("protocol"), Object.entries(protocols).map(([name, { summary }]) => [name, summary]));
  showProtocol();
});
$("protocol").onchange = showProtocol;
$("cues").onchange = showLength;
$("calibrate").onclick = () => {
  const start = () => ask("calibrate", { protocol: $("protocol").value, labels: ticked($("cues")) });
  if (Object.values(chosen().cues).some(({ hz }) => hz)) withConsent(start);
  else start();
};
$("pause").onclick = () => ask(state.sitting.paused ? "resume" : "pause");
$("redo-last").onclick = () => ask("redo");
$("end-calibration").onclick = () => ask("end_calibration");
$("train").onclick = () => ask("train", { recordings: ticked($("recordings")) });

watch(["profile"], ({ profile: { calibrations } }) => {
  rebuild($("recordings"), calibrations, () =>
    calibrations.length ? calibrations.map((name, n) => checkbox(name, name, n === 0)) : html("p", {}, "None yet."),
  );
  $("train").disabled = !calibrations.length;
});

let announced;
let litSince;

function announce(step) {
  if (step.since === announced || state.view !== "calibrate") return;
  announced = step.since;
  if (step.show === "prepare") say(step.word);
  else beep(step.show === "cue" ? 880 : 440);
}

function showFlicker(step) {
  const frequency = step?.hz;
  $("cue-flicker").hidden = !frequency;
  $("cue-picture").toggleAttribute("hidden", Boolean(frequency));
  if (!frequency || step.show !== "cue") return flicker("calibrate", []);
  if (!state.consent) {
    ask("pause");
    return withConsent();
  }
  const report = (timeMs, isVoid) => (isVoid ? ask("repeat") : (litSince = step.since));
  flicker("calibrate", [{ id: step.since, frequency, duration: 0, lamp: $("cue-flicker").firstElementChild, report }]);
}

watch(["sitting", "consent", "view"], ({ sitting }) => {
  const [active, step] = [Boolean(sitting && !sitting.done), sitting?.step];
  const begins = active && $("sitting").hidden;
  $("sitting").hidden = !active;
  if (state.view === "calibrate") showFlicker(step);
  if (!active) return;
  if (begins) $("pause").focus({ preventScroll: true });
  $("cue").dataset.show = step?.show ?? "paused";
  $("cue").dataset.label = step?.label ?? "";
  setText($("cue-lead"), step ? (LEADS[step.show] ?? "") : "Every finished trial is kept.");
  setText($("cue-word"), step?.word ?? sitting.paused);
  drawPicture($("cue-picture"), step?.picture ?? "");
  setText($("sitting-count"), `${sitting.finished} of ${sitting.trials} trials done, ${minutes(sitting.left_s)} left`);
  setText($("pause"), sitting.paused ? "Go on" : "Pause");
  $("redo-last").disabled = !sitting.finished;
  if (step) announce(step);
});

setInterval(() => {
  const step = state.sitting?.step;
  if ($("sitting").hidden || state.view !== "calibrate") return;
  $("cue-time").value = step ? (rosTime() - step.since) / step.seconds : 0;
  if (step?.hz && step.show === "cue" && litSince !== step.since && rosTime() - step.since > 0.5) ask("unlit");
}, 100);

function gestureRow({ label, reliability, advice }) {
  return html(
    "tr",
    {},
    html("td", {}, words(label)),
    html("td", {}, html("progress", { value: reliability, "aria-label": `Reliability of ${words(label)}` })),
    html("td", { class: advice ? "warn" : "good" }, advice ? `⚠ ${advice}` : "✓ Reliable"),
  );
}

function verdictCard({ good, headline, sentences, gestures, model, signals, switch: switchLabel }, canRedo) {
  const weak = gestures.filter(({ advice }) => advice).map(({ label }) => label);
  const names = weak.map(words).join(", ");
  return [
    html("p", { class: `big ${good ? "good" : "warn"}`, role: "status" }, `${good ? "✓" : "⚠"} ${headline}`),
    html("p", {}, sentences.join(" "), ` The best switch is “${words(switchLabel)}”.`),
    html("table", {}, gestures.map(gestureRow)),
    html("p", { class: "quiet" }, `${model}, scored on ${signals} trials that each fit had not seen.`),
    weak.length > 0 &&
      (canRedo
        ? html("button", { class: "primary", onclick: () => ask("redo", { labels: weak }) }, `Redo ${names}`)
        : html("p", {}, `Record again, or do without: ${names}.`)),
  ];
}

watch(["sitting", "training", "verdict"], ({ sitting, training, verdict }) => {
  const recording = Boolean(sitting && !sitting.done);
  const busy = recording || Boolean(training && !training.error);
  $("calibration-choice").hidden = busy;
  $("training").hidden = !training || recording;
  if (training) {
    const bar = $("training").querySelector("progress");
    bar.hidden = Boolean(training.error);
    if (training.share == null) bar.removeAttribute("value");
    else bar.value = training.share;
    setText($("training").querySelector("p"), training.error ? `⚠ ${sentence(training.error)}` : sentence(training.text));
  }
  $("verdict").hidden = busy || Boolean(training) || !(verdict.result || verdict.error);
  rebuild($("verdict"), verdict, () =>
    verdict.result ? verdictCard(verdict.result, verdict.can_redo) : html("p", {}, `⚠ ${verdict.error}`),
  );
});
