title: A vocoder
tags: [simulation, audio, iir, fir]
fs: 16 kHz
description: |
  A bank of filters pulls a sound apart in time as well as in frequency. A vocoder splits a signal into channels,
  keeps each channel's envelope $A_k$, with its amplitude and phase, and plays the envelopes on a bank of
  oscillators. What it really plays is

  $$y(n) = \sum_k A_k(n - \tau_{g,k})\,\cos(\omega_k (n - \tau_{p,k}))$$

  Each channel has its own two delays. To get the signal back, each envelope must be made early by its group
  delay, and each oscillator by its phase delay.

  Both banks here have 8 channels from 200 Hz to 3.2 kHz. The test signal is a chord whose tones all swell
  together, so any skew can be seen in the envelopes.
filters:
  lowest IIR channel: {design: butter, type: bandpass, order: 4, cutoff: [200, 282.8]}
  lowest FIR channel: {design: window, type: bandpass, taps: 801, cutoff: [200, 282.8]}
analyses:
  - vocoder:
      title: A recursive bank
      description: A narrow channel is a slow one, so the low tones come out last. Compensation lines them up again.
      channels: 8
      band: [200, 3.2 kHz]
      design: butter
      order: 4
  - vocoder:
      title: A linear-phase bank
      description: |
        With 801 taps in every channel, each is delayed by the same 25 ms, and there is nothing to compensate. The price
        is that even the widest channel waits as long as the narrowest.
      channels: 8
      band: [200, 3.2 kHz]
      design: window
      taps: 801
  - response:
      title: One channel of each
      range: [100, 400]
      plots: [gain, group-delay]
