title: The latency of a PDM microphone
tags: [multirate, audio, requirements]
fs: 3.072 MHz
figure: latency
description: |
  A PDM microphone sends one bit at 3.072 MHz, and three stages bring that down to 48 kHz. A sample of delay is
  worth more at each lower rate, so the stages' delays can only be added up in seconds.

  The budget shows where the time goes. The CIC filter does most of the decimation and costs next to nothing: 12.2 µs.
  The last halfband filter has the narrowest transition at the lowest rate, and is to blame for most of the delay. In
  the bass the highpass filter outweighs them all, which is why the rule on delay starts at 200 Hz.

  Each fall in rate folds other bands onto the passband. The rule on aliases searches every one of them.
filters:
  microphone:
    cascade:
      - {name: CIC, design: cic, order: 5, decimate: 16}
      - {name: first halfband, design: halfband, passband: 20 kHz, attenuation: 100, decimate: 2}
      - {name: second halfband, design: halfband, passband: 20 kHz, attenuation: 100, decimate: 2}
      - {name: highpass, design: highpass, order: 1, cutoff: 10 Hz}
analyses:
  - chain
  - response: {plots: [gain, group-delay]}
require:
  - {band: [200 Hz, 20 kHz], group_delay: {max: 0.6 ms}}
  - {band: [200 Hz, 20 kHz], gain_db: {min: -1, max: 0.1}}
  - {band: [20 Hz, 20 kHz], alias_db: {max: -90}}
