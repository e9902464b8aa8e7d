title: One gain, three phases
tags: [fir, phase, linear phase, minimum phase]
fs: 48 kHz
figure: impulse
description: |
  The gain of a filter does not settle its delay. These three have the very same gain, and differ only in when they
  let the signal out.

  **Linear phase** holds every frequency back by 40 samples, and rings as long before its peak as after it. **Minimum
  phase** has the least delay that a causal filter with this gain can have. It does not ring ahead, but its delay
  rises toward the band's edge. **Zero phase** is a filter run forwards and then backwards. It has no delay, since it
  starts to ring *before* the event, and so it cannot run in real time.
filters:
  linear phase:
    cascade:
      - &half {design: window, taps: 41, cutoff: 6 kHz}
      - *half
  minimum phase: {from: linear phase, minimum_phase: true}
  zero phase: {<<: *half, zero_phase: true}
analyses:
  - response: {range: [0, 12 kHz], plots: [gain, group-delay, impulse, step]}
  - response:
      title: What linear phase costs
      description: |
        What a filter has beyond the delay of its minimum-phase copy is its *excess group delay*. That part could be
        taken out with no change in the gain.
      filters: [linear phase]
      reference: minimum phase
      range: [0, 8 kHz]
      plots: [delay-difference]
