// The course of practice. It knows nothing of the page, and takes the time in milliseconds.

const RELAX_MS = 2000;
const MISSES_TO_PAUSE = 3;

/** Each attempt ends as right, wrong or missed. A gesture between attempts is unasked. */
export class Attempts {
  #since = null;
  #turn = 0;
  #failures = 0;

  /** "relax", "now" or "paused". */
  phase = "relax";
  /** The last thing that happened: {kind, label, seen}. */
  outcome = null;
  unasked = 0;

  constructor(labels, answerMs) {
    Object.assign(this, { labels, answerMs });
    this.tally = new Map(labels.map((label) => [label, { right: 0, wrong: 0, missed: 0 }]));
  }

  get asked() {
    return this.labels[this.#turn % this.labels.length];
  }

  get struggling() {
    return this.#failures >= MISSES_TO_PAUSE;
  }

  /** While the person cannot see the cue, or the decoder is silent, no attempt is `possible`, and none counts. */
  tick(timeMs, possible) {
    if (this.phase === "paused") return;
    if (!possible || this.#since === null) this.restart(timeMs);
    else if (this.phase === "relax" && timeMs - this.#since >= RELAX_MS) [this.phase, this.#since] = ["now", timeMs];
    else if (this.phase === "now" && timeMs - this.#since >= this.answerMs) this.#end("missed", "", timeMs);
  }

  hear(label, timeMs) {
    if (this.phase === "now") return this.#end(label === this.asked ? "right" : "wrong", label, timeMs);
    this.unasked += 1;
    this.outcome = { kind: "unasked", seen: label };
  }

  restart(timeMs, turns = 0) {
    [this.phase, this.#since] = ["relax", timeMs];
    this.#turn += turns;
  }

  #end(kind, seen, timeMs) {
    this.tally.get(this.asked)[kind] += 1;
    this.outcome = { kind, label: this.asked, seen };
    this.#failures = kind === "right" ? 0 : this.#failures + 1;
    this.restart(timeMs, 1);
    if (this.#failures && this.#failures % MISSES_TO_PAUSE === 0) this.phase = "paused";
  }
}
