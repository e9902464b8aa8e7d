title: Hearing group delay
tags: [simulation, audio, allpass]
fs: 44.1 kHz
description: |
  A filter with a perfectly flat gain can still ruin a drum. An allpass filter changes only when each frequency
  arrives. One section with its poles near $\omega_0$ holds that region back by about

  $$\tau_g(\omega_0) \approx \frac{4Q}{\omega_0}$$

  Delays add in a cascade. This one has 96 sections, and holds some frequencies back by 80 ms.

  A click holds all frequencies at one instant. After the filter it is a falling chirp, and its spectrogram is a
  picture of the group-delay curve, turned on its side. Its energy is the same as before. Listen to both.
filters:
  smear: {cascade: [twelve, twelve, twelve, twelve, twelve, twelve, twelve, twelve]}
  low: {design: allpass, cutoff: 300, q: 0.7}
  middle: {design: allpass, cutoff: 900, q: 0.7}
  high: {design: allpass, cutoff: 2.7 kHz, q: 0.7}
  twelve: {cascade: [low, low, low, low, middle, middle, middle, middle, high, high, high, high]}
analyses:
  - transient: {filter: smear, title: A click, range: [0, 5 kHz]}
  - transient:
      filter: smear
      signal: drum
      title: A drum
      description: The snap comes first, and the body follows it. The attack has turned into a zap.
      range: [0, 2 kHz]
  - response: {title: The cascade, filters: [smear], plots: [gain, group-delay]}
