title: Resampling from 44.1 to 48 kHz
tags: [multirate, audio, fir]
fs: 44.1 kHz
figure: folding
description: |
  To go from 44.1 kHz to 48 kHz is to multiply the rate by 160/147. One filter can do it, at 7.056 MHz, but it
  needs thousands of taps. This chain first doubles the rate with a sharp halfband filter. That leaves a wide gap
  above the passband, so the fractional stage can be short.

  The zeros that an interpolator puts between samples make images of the passband. Whatever the filters leave of them
  folds back when the rate falls again. The shaded bands are those images, and the gain there is what is heard of them.

  Both stages have symmetric taps, so the delay is the same at every frequency. It is no whole number of samples at
  either rate, and the burst that is sent through the resamplers confirms it.
filters:
  resampler:
    cascade:
      - {name: doubler, design: halfband, passband: 20 kHz, attenuation: 100, interpolate: 2}
      - {name: fractional, design: kaiser, passband: 20 kHz, stopband: 64.1 kHz, attenuation: 100,
         interpolate: 80, decimate: 147}
analyses:
  - chain
  - response: {plots: [gain, passband, impulse]}
require:
  - {band: [0, 20 kHz], gain_db: {min: -0.01, max: 0.01}, group_delay: {max: 1 ms}}
  - {band: [0, 20 kHz], alias_db: {max: -95}}
