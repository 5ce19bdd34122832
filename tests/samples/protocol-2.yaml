version: 2
summary: A slight smile, told from an ordinary one
decoder: sfe
cues:
  smile: {word: Smile slightly, ordinary: Smile broadly, picture: smile}
  fear: {word: "!", picture: fright, startle: true}
practice_rounds: 1
rounds: 3
ordinary_rounds: 2
relax_is_rest: true
trial:
  - {show: prepare, seconds: 1}
  - {show: rest, seconds: 2}
  - {show: cue, seconds: 2}
  - {show: relax, seconds: 2}
