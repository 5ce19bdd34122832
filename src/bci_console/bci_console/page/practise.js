// Step 3: one gesture after another, against the live decoder.

import { $, sentence, setText, words } from "./dom.js";
import { flicker, withConsent } from "./flicker.js";
import { ask, state, watch } from "./link.js";
import { showDecoder, showEvidence } from "./meters.js";
import { cueOf, drawPicture } from "./pictures.js";
import { beep } from "./sound.js";

const tally = new Map();
let turn = 0;
let showing = 0;
let newest;

function labels() {
  if (state.workbench) return state.verdict.result?.gestures.map(({ label }) => label) ?? [];
  return Object.values(state.task?.gestures ?? {});
}

const asked = () => labels()[turn % labels().length];

function show() {
  if (state.view !== "practise") return;
  const active = Boolean(asked()) && (!state.workbench || state.workbench.doing === "practise");
  $("practise").hidden = active || !state.workbench;
  $("practice").hidden = !active;
  setText($("practice-failure"), state.workbench?.failure ? `⚠ ${sentence(state.workbench.failure)}` : "");
  if (!active) return flicker("practise", []);
  const cue = cueOf(asked(), state.protocols);
  setText($("practice-word"), cue.word);
  $("practice-word").dataset.label = asked();
  drawPicture($("practice-picture"), cue.picture);
  $("practice-picture").toggleAttribute("hidden", Boolean(cue.hz));
  $("practice-flicker").hidden = !cue.hz;
  $("practice-consent").hidden = !cue.hz || Boolean(state.consent);
  const lamp = $("practice-flicker").firstElementChild;
  const report = (_, isVoid) => isVoid && setTimeout(next, 0, 0);
  flicker("practise", cue.hz ? [{ id: showing, frequency: cue.hz, duration: 0, lamp, report }] : []);
  showDecoder($("practice-decoder"), state.intent);
  const score = (label) => ((own) => (own ? `${own.right} of ${own.all}` : "–"))(tally.get(label));
  showEvidence($("practice-table"), "Right", labels().map((label) => [label, score(label)]), state);
}

function next(turns) {
  turn += turns;
  showing += 1;
  show();
}

$("practise").onclick = () => ask("practise");
$("practice-skip").onclick = () => next(1);
$("practice-consent").onclick = () => withConsent();

watch(["news"], ({ news }) => {
  const fresh = news.filter(([number, kind]) => number > newest && kind === "gesture");
  newest = news.at(-1)?.[0] ?? 0;
  if (state.view !== "practise" || $("practice").hidden) return;
  for (const [, , label] of fresh) {
    const [own, right] = [tally.get(asked()) ?? { right: 0, all: 0 }, label === asked()];
    tally.set(asked(), { right: own.right + right, all: own.all + 1 });
    setText($("practice-outcome"), right ? `✓ That was ${words(label)}.` : `✕ That was taken for ${words(label)}.`);
    beep(right ? 880 : 220);
    next(+right);
  }
});
watch(["view", "intent", "workbench", "verdict", "task", "consent", "tick"], show);
