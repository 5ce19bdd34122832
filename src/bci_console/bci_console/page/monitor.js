// The person's fear monitor: how well it does, and training it on all their frights.

import { $, sentence, setText } from "./dom.js";
import { ask, state, watch } from "./link.js";

const LEAST_FRIGHTS = 3;

const recordings = () => state.library.recordings.filter(({ decoder }) => decoder === "fear");

watch(["library", "monitor", "sitting", "training"], ({ monitor, sitting, training }) => {
  const frights = recordings().reduce((sum, { trials }) => sum + (trials.fear ?? 0), 0);
  $("monitor-card").hidden = Boolean((sitting && !sitting.done) || (training && !training.error)) || (!monitor && !recordings().length);
  $("train-monitor").disabled = frights < LEAST_FRIGHTS;
  setText($("train-monitor"), `Train on ${frights} fright${frights === 1 ? "" : "s"}`);
  const verdict = monitor && (monitor.error ? `⚠ ${sentence(monitor.error)}` : `${monitor.good ? "✓" : "⚠"} ${monitor.text} Switch it on under Drive.`);
  setText($("monitor"), verdict ?? `None yet. It takes ${LEAST_FRIGHTS} frights or more.`);
});

$("train-monitor").onclick = () => ask("train", { recordings: recordings().map(({ name }) => name), gestures: ["fear"] });
