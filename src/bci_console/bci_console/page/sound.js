// Tones and speech. Both are silent where the browser has no sound.

let audio;

export function beep(hertz) {
  if (!navigator.userActivation?.hasBeenActive) return;
  audio ??= new AudioContext();
  const [tone, volume] = [new OscillatorNode(audio, { frequency: hertz }), new GainNode(audio, { gain: 0.2 })];
  volume.gain.setTargetAtTime(0, audio.currentTime + 0.1, 0.02);
  tone.connect(volume).connect(audio.destination);
  tone.start();
  tone.stop(audio.currentTime + 0.25);
}

/** Half a second of noise that begins at once, as in studies of the startle reflex. */
export function burst() {
  if (!navigator.userActivation?.hasBeenActive) return;
  audio ??= new AudioContext();
  const buffer = new AudioBuffer({ length: audio.sampleRate / 2, sampleRate: audio.sampleRate });
  buffer.copyToChannel(Float32Array.from({ length: buffer.length }, () => Math.random() - 0.5), 0);
  const noise = new AudioBufferSourceNode(audio, { buffer });
  noise.connect(audio.destination);
  noise.start();
}

/** With a voice of this machine only, since the others send the text away. Without one it is a tone. */
export function say(text, hertz = 660) {
  const voice = globalThis.speechSynthesis?.getVoices().find((v) => v.localService && v.lang.startsWith("en"));
  if (!voice) return beep(hertz);
  speechSynthesis.cancel();
  speechSynthesis.speak(Object.assign(new SpeechSynthesisUtterance(text), { voice, rate: 1.3 }));
}
