// Step 2: the choice of a protocol, its cues, and training.

import { $, checkbox, rebuild, sentence, setOptions, setText, ticked, words } from "./dom.js";
import { flicker, withConsent } from "./flicker.js";
import { ask, rosTime, state, watch } from "./link.js";
import "./models.js";
import "./monitor.js";
import { remember, remembered } from "./person.js";
import { drawPicture } from "./pictures.js";
import { beep, burst, say } from "./sound.js";

const LEADS = { prepare: "Next, not yet:", cue: "▶ NOW" };
const minutes = (seconds) => (seconds < 60 ? `${Math.ceil(seconds)} s` : `${Math.ceil(seconds / 60)} min`);
const chosen = () => state.protocols[$("protocol").value];

function showLength() {
  const { cues, trial, rounds, everyday, practice_rounds: practice, ordinary_rounds: ordinary } = chosen();
  const each = trial.reduce((sum, { seconds, up_to }) => sum + (seconds + Math.max(seconds, up_to)) / 2, 0);
  const trials = ticked($("cues")).reduce((sum, label) => sum + practice + rounds + (cues[label].ordinary ? ordinary : 0), 0);
  const seconds = everyday.reduce((sum, activity) => sum + activity.seconds, trials * each);
  const warning = Object.values(cues).some(({ startle }) => startle) ? ". ⚠ It startles, with a sudden noise: ask the person first" : "";
  setText($("protocol-length"), `${trials} trials, about ${minutes(seconds)}${warning}`);
}

/** Whether the model in use has gestures that the new recording would lack. */
function showAdding() {
  const model = state.verdict.result;
  const known = model?.gestures.map(({ label }) => label) ?? [];
  const fits = model?.decoder === chosen().decoder && model.recordings.length > 0;
  $("adding").hidden = !fits || known.every((label) => ticked($("cues")).includes(label));
  setText($("adding-text"), `Add to the gestures of the model in use (${known.map(words).join(", ")})`);
}

let filledFor;

function showProtocol({ protocols, profile }) {
  setOptions($("protocol"), Object.entries(protocols).map(([name, { summary }]) => [name, summary]));
  if (filledFor !== profile.name) $("protocol").selectedIndex = Math.max(Object.keys(protocols).indexOf(remembered("calibrate").protocol), 0);
  filledFor = profile.name;
  if (!chosen()) return;
  const { labels } = remembered(`protocol ${$("protocol").value}`);
  rebuild($("cues"), [$("protocol").value, profile.name], () =>
    Object.entries(chosen().cues).map(([label, { word, hz, startle }]) => checkbox(label, hz ? `${hz} Hz` : startle ? words(label) : word, labels?.includes(label) ?? true)),
  );
  showLength();
  showAdding();
}

watch(["protocols", "profile", "verdict"], showProtocol);
$("protocol").onchange = () => {
  remember("calibrate", { protocol: $("protocol").value });
  showProtocol(state);
};
$("cues").onchange = () => {
  remember(`protocol ${$("protocol").value}`, { labels: ticked($("cues")) });
  showProtocol(state);
};
$("calibrate").onclick = () => {
  const add = !$("adding").hidden && $("add").checked;
  const start = () => ask("calibrate", { protocol: $("protocol").value, labels: ticked($("cues")), add });
  if (Object.values(chosen().cues).some(({ hz }) => hz)) withConsent(start);
  else start();
};
$("pause").onclick = () => ask(state.sitting.paused ? "resume" : "pause");
$("redo-last").onclick = () => ask("redo");
$("end-calibration").onclick = () => ask("end_calibration");

let announced;
let litSince;

function announce(step) {
  if (step.since === announced || state.view !== "calibrate") return;
  announced = step.since;
  if (step.show === "prepare") say(step.word);
  else if (step.startle) burst();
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
  // The time that is left would announce a fright.
  $("cue-time").value = step && !(step.show === "rest" && chosen()?.decoder === "fear") ? (rosTime() - step.since) / step.seconds : 0;
  if (step?.hz && step.show === "cue" && litSince !== step.since && rosTime() - step.since > 0.5) ask("unlit");
}, 100);

watch(["sitting", "training"], ({ sitting, training }) => {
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
});
