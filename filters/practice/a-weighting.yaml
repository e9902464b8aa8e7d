title: A-weighting, within unequal tolerances
tags: [audio, analog, iir, requirements]
figure: rule-1
description: |
  A sound level meter weights what it hears by a curve that is defined as an analog filter. A digital copy by the bilinear
  transform is right in the bass, and falls away toward Nyquist. At 48 kHz it is 6.4 dB too low at 16 kHz, and at
  96 kHz only 1.1 dB.

  Standards allow for that: their tolerances widen at both ends, and much further downward than upward. The rule here has
  that shape, as two tables about the analog curve. Its figures are an example, and are those of no standard.
filters:
  analog: {design: a_weighting, analog: true}
  at 48 kHz: {from: analog, fs: 48 kHz, discretize: bilinear, normalize: 1 kHz}
  at 96 kHz: {from: analog, fs: 96 kHz, discretize: bilinear, normalize: 1 kHz}
analyses:
  - response: {range: [20 Hz, 20 kHz], scale: log, reference: analog, plots: [gain, gain-difference]}
require:
  - filter: [at 48 kHz, at 96 kHz]
    reference: analog
    gain_db:
      difference:
        max: [[20 Hz, 2], [40 Hz, 1], [4 kHz, 1], [16 kHz, 2.5]]
        min: [[20 Hz, -2], [40 Hz, -1], [4 kHz, -1], [10 kHz, -3], [16 kHz, -12]]
