// The connection to the node: the newest state that it sent, and its clock.

const SILENT_MS = 1500;
const CLOCK_READINGS = 10;

export const TAB = Math.random().toString(36).slice(2);
export const state = {};
const watchers = [];
let socket;
let heard = -Infinity;
let readings = [];

export const online = () => socket?.readyState === WebSocket.OPEN && performance.now() - heard < SILENT_MS;

/** Calls back with the state whenever one of these sections has changed. */
export function watch(names, callback) {
  watchers.push({ names, callback });
}

export function changed(sections) {
  Object.assign(state, sections);
  if (!("profile" in state)) return;
  for (const { names, callback } of watchers) if (names.some((name) => name in sections)) callback(state);
}

export function ask(action, details = {}) {
  const request = { do: action, person: state.person ?? null, tab: TAB, ...details };
  if (socket?.readyState === WebSocket.OPEN) socket.send(JSON.stringify(request));
}

/** A time of this page in ROS time, by the reading of the node's clock that took the least time. */
export function rosTime(pageMs = performance.now()) {
  const best = readings.reduce((a, b) => (b.tookMs < a.tookMs ? b : a), { tookMs: Infinity, offsetS: 0 });
  return pageMs / 1000 + best.offsetS;
}

const readClock = () => ask("clock", { sent: performance.now() });

function receive({ data }) {
  const { clock, ...sections } = JSON.parse(data);
  const now = performance.now();
  if (clock) {
    const [sent, nodeS] = clock;
    readings = [...readings.slice(1 - CLOCK_READINGS), { tookMs: now - sent, offsetS: nodeS - (sent + now) / 2000 }];
  } else {
    heard = now;
    changed(state.online ? sections : { ...sections, online: true });
  }
}

export function connect() {
  socket = new WebSocket(`ws://${location.host}/link`);
  readings = [];
  socket.onopen = readClock;
  socket.onmessage = receive;
  socket.onclose = () => {
    // Whatever comes up at this address next may be for another person.
    changed({ online: false, consent: false });
    setTimeout(connect, 1000);
  };
}

setInterval(readClock, 500);
// "tick" is for what goes out of date by itself.
setInterval(() => changed(state.online && !online() ? { online: false } : { tick: null }), 250);
