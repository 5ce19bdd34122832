// Flicker that is counted in the screen's frames. It knows nothing of the page, and takes each frame's time.

const MEASURED_FRAMES = 90;
const LATE = 1.5;

export class Frames {
  #times = [];
  #last = null;
  #showings = new Map();

  /** The refresh rate in Hz, or 0 until enough frames have come without a break. */
  rate = 0;

  /** `report(target, timeMs, isVoid)` is told of each first lit frame, and of each showing that went wrong. */
  constructor(report) {
    this.report = report;
  }

  /** For each of `targets` ({id, frequency, duration}), whether it is lit in the frame drawn at `timeMs`. */
  next(timeMs, targets) {
    this.#measure(timeMs);
    const listed = new Set(targets.map(({ id }) => id));
    for (const id of this.#showings.keys()) if (!listed.has(id)) this.#showings.delete(id);
    return targets.map((target) => this.#lit(target, timeMs));
  }

  /** Frames were lost, or were not seen. What was flickering stays dark. */
  interrupt(timeMs) {
    for (const showing of this.#showings.values()) {
      if (!showing.over) this.report(showing.target, timeMs, true);
      showing.over = true;
    }
    this.#times = [];
    this.#last = null;
  }

  #measure(timeMs) {
    const gap = this.#last === null ? null : timeMs - this.#last;
    if (this.rate && gap !== null && gap > (LATE * 1000) / this.rate) {
      // The rate is kept through a lost frame, but not if this is a slower screen.
      const again = this.#times.length === 1;
      this.interrupt(timeMs);
      if (again) this.rate = 0;
    }
    this.#last = timeMs;
    this.#times.push(timeMs);
    if (this.#times.length <= MEASURED_FRAMES) return;
    const gaps = this.#times.slice(1).map((time, n) => time - this.#times[n]);
    const mean = (timeMs - this.#times[0]) / gaps.length;
    if (gaps.every((own) => own < LATE * mean && own > mean / LATE)) {
      if (Math.abs(1000 / mean - this.rate) > 0.005 * this.rate) {
        this.interrupt(timeMs);
        this.rate = 1000 / mean;
      }
      this.#times = [timeMs - mean, timeMs];
    } else this.#times.shift();
  }

  #lit(target, timeMs) {
    if (!this.#showings.has(target.id)) {
      if (!this.rate || 2 * target.frequency > this.rate) return false;
      this.#showings.set(target.id, { target, beganMs: timeMs, over: false });
      // What is drawn now reaches the screen with the next refresh.
      this.report(target, timeMs + 1000 / this.rate, false);
    }
    const showing = this.#showings.get(target.id);
    // Frames are counted by the clock, or a faster screen would turn one target's frequency into another's.
    const seconds = Math.round(((timeMs - showing.beganMs) * this.rate) / 1000) / this.rate;
    showing.over ||= target.duration > 0 && seconds >= target.duration;
    // A square wave, sampled at each frame, has the right frequency at any rate. The quarter of a frame
    // keeps its edges from falling on a frame, where a rounding would decide.
    return !showing.over && ((seconds + 0.25 / this.rate) * target.frequency) % 1 < 0.5;
  }
}
