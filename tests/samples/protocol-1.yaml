version: 1
summary: Two flickers, and talking
decoder: ssvep
cues:
  10Hz: {word: Look at the left light, picture: rest, hz: 10}
  13Hz: {word: Look at the right light, hz: 13}
rounds: 3
order: blocked
pause_every: 4
trial:
  - {show: prepare, seconds: 1}
  - {show: cue, seconds: 4}
  - {show: relax, seconds: 0.5}
  - {show: rest, seconds: 2, up_to: 3}
everyday:
  - {word: Talk about your day, picture: talk, seconds: 12}
