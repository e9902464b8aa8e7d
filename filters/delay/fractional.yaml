title: Thiran against Lagrange
tags: [allpass, fir, fractional delay]
figure: group-delay
description: |
  No filter delays every frequency by a fraction of a sample and leaves its gain alone. Each of these is of order 3,
  and is exact at DC, where its delay is as flat as that order allows. They differ in what they give up toward Nyquist.

  The Thiran filter is an allpass, so its gain is exact and only its delay strays. It works best for a delay near
  its order: 3.3 samples here. The Lagrange filter is four taps of a polynomial through the samples, and works best near
  their middle. With 2 plain samples of delay before it, it makes the same total. It loses treble: 0.84 dB at half of
  Nyquist.

  Choose Thiran inside a feedback loop, where a loss of gain adds up. Choose Lagrange where the delay changes as
  it runs, since it has no state to upset.
filters:
  Thiran: {design: thiran, order: 3, delay_samples: 3.3}
  Lagrange: {design: lagrange, order: 3, delay_samples: 1.3, delay: 2}
analyses:
  - response: {plots: [gain, group-delay, phase-delay, impulse]}
