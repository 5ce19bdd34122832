// Step 3: one gesture after another, against the live decoder.

import { Attempts } from "./attempts.js";
import { $, freshNews, sentence, setText, words } from "./dom.js";
import { flicker, withConsent } from "./flicker.js";
import { ask, state, watch } from "./link.js";
import { showDecoder, showEvidence } from "./meters.js";
import { cueOf, drawPicture } from "./pictures.js";
import { beep } from "./sound.js";

const LEADS = { relax: "Relax. Next:", now: "▶ NOW", paused: "Paused. Talk and move: nothing should be recognised." };
const OUTCOMES = {
  right: ({ label }) => `✓ That was ${words(label)}.`,
  wrong: ({ label, seen }) => `✕ ${sentence(words(label))} was taken for ${words(seen)}.`,
  missed: ({ label }) => `✕ ${sentence(words(label))} was missed.`,
  unasked: ({ seen }) => `⚠ ${sentence(words(seen))} came unasked.`,
};

let attempts;
let subject;
let sounded = {};
let showing = 0;

function labels() {
  if (state.workbench) return state.verdict.result?.gestures.map(({ label }) => label) ?? [];
  return [...new Set(Object.values(state.task?.gestures ?? {}))];
}

function score({ right, wrong, missed }) {
  const failures = Object.entries({ wrong, missed }).flatMap(([kind, count]) => (count ? `${count} ${kind}` : []));
  return right + wrong + missed ? [`${right} of ${right + wrong + missed}`, ...failures].join(", ") : "–";
}

function sound({ phase, outcome }) {
  if (outcome && outcome !== sounded.outcome) beep(outcome.kind === "right" ? 1320 : 220);
  if (phase === "now" && sounded.phase !== "now") {
    showing += 1;
    beep(880);
  }
  sounded = { phase, outcome };
}

function show() {
  const active = labels().length > 0 && (!state.workbench || state.workbench.doing === "practise");
  // Scores belong to one person, one model and one sitting.
  const now = JSON.stringify([state.profile.name, state.profile.model, labels(), active]);
  if (now !== subject) [subject, attempts] = [now, new Attempts(labels(), 3000 + 2000 * (state.verdict.result?.delay_s ?? 1))];
  const cue = cueOf(attempts.asked ?? "", state.protocols);
  const inSight = state.view === "practise" && !document.hidden && !state.astray && state.online;
  attempts.tick(performance.now(), active && inSight && Boolean(state.intent && (state.consent || !cue.hz)));
  if (state.view !== "practise") return;
  $("practise").hidden = active || !state.workbench;
  $("practice").hidden = !active;
  setText($("practice-failure"), state.workbench?.failure ? `⚠ ${sentence(state.workbench.failure)}` : "");
  if (active) showAttempt(cueOf(attempts.asked, state.protocols));
  else flicker("practise", []);
}

function showAttempt(cue) {
  const { phase, outcome, asked } = attempts;
  sound(attempts);
  Object.assign($("practice-cue").dataset, { show: phase === "now" ? "cue" : phase, label: phase === "now" ? asked : "" });
  setText($("practice-lead"), LEADS[phase]);
  setText($("practice-word"), cue.word);
  setText($("practice-outcome"), outcome ? OUTCOMES[outcome.kind](outcome) : "");
  setText($("practice-pause"), phase === "paused" ? "Go on" : "Pause");
  setText($("practice-unasked"), `Recognised when nothing was asked: ${attempts.unasked}`);
  $("practice-remedy").hidden = !attempts.struggling;
  drawPicture($("practice-picture"), cue.picture);
  $("practice-picture").toggleAttribute("hidden", Boolean(cue.hz));
  $("practice-flicker").hidden = !cue.hz;
  $("practice-consent").hidden = !cue.hz || Boolean(state.consent);
  const lamp = $("practice-flicker").firstElementChild;
  const report = (timeMs, isVoid) => isVoid && attempts.phase === "now" && attempts.restart(timeMs);
  flicker("practise", cue.hz && phase === "now" ? [{ id: showing, frequency: cue.hz, duration: 0, lamp, report }] : []);
  showDecoder($("practice-decoder"), state.intent);
  showEvidence($("practice-table"), "Right", [...attempts.tally].map(([label, own]) => [label, score(own)]), state);
}

$("practise").onclick = () => ask("practise");
$("practice-skip").onclick = () => attempts.restart(performance.now(), 1);
$("practice-pause").onclick = () => (attempts.phase === "paused" ? attempts.restart(performance.now()) : (attempts.phase = "paused"));
$("practice-consent").onclick = () => withConsent();

const fresh = freshNews();
watch(["news"], ({ news, view }) => {
  for (const [, kind, label] of fresh(news)) {
    if (kind === "gesture" && view === "practise" && !$("practice").hidden) attempts?.hear(label, performance.now());
  }
});
watch(["view", "intent", "workbench", "verdict", "task", "consent", "tick"], show);
