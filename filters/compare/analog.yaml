title: Analog filters, and a digital copy
tags: [analog, iir, lowpass]
figure: step
description: |
  An analog filter has the same two delays, in seconds. Its response is taken along $s = j\omega$. These four
  are of order 5, with a cutoff of 1 kHz.

  The Bessel filter is designed for delay and not for gain. Its group delay is all but level through the
  passband, and its step response overshoots by only 0.77%. It pays with the slowest fall in gain. Butterworth,
  Chebyshev and elliptic filters fall ever faster, and their delay bulges ever more at the band edge.
filters:
  Bessel: {design: bessel, order: 5, cutoff: 1 kHz, norm: mag, analog: true}
  Butterworth: {design: butter, order: 5, cutoff: 1 kHz, analog: true}
  Chebyshev: {design: cheby1, order: 5, ripple: 1, cutoff: 1 kHz, analog: true}
  elliptic: {design: ellip, order: 5, ripple: 1, attenuation: 40, cutoff: 1 kHz, analog: true}
  digital Bessel: {from: Bessel, fs: 8 kHz, discretize: {prewarp: 1 kHz}}
analyses:
  - response:
      title: Four analog designs
      filters: [Bessel, Butterworth, Chebyshev, elliptic]
  - response:
      title: Analog and digital
      description: |
        Here is the Bessel filter beside its bilinear transform at 8 kHz. The transform squeezes
        the whole analog axis into the band below Nyquist:

        $$\omega_\text{analog} = c \tan(\omega_\text{digital}/2)$$

        Prewarping chooses $c$ so that the two agree at the cutoff. But a warped frequency axis also warps the slope of
        the phase, so the flat delay, which was the point of the design, is flat no more.
      filters: [Bessel, digital Bessel]
      range: [0, 4 kHz]
      plots: [gain, group-delay, step, impulse]
