title: Four classic lowpass filters
tags: [iir, lowpass]
figure: group-delay
description: |
  The sharper a filter's transition, the more it distorts delay. These four have the same order, 4, and the same
  cutoff, half of Nyquist. They differ in what they spend their poles and zeros on.

  Butterworth is as flat as can be, and falls slowly. Chebyshev type I accepts ripple in the passband for a
  steeper fall, and type II accepts it in the stopband. The elliptic filter accepts both, and is the steepest.

  Now look at the group delay. It peaks near the band edge, at 3.6955 samples for Butterworth, 8.0131 for
  Chebyshev I, 5.1464 for Chebyshev II and 21.0193 for the elliptic filter. The plot of poles shows why. A steep
  edge needs a pole close to the unit circle, and a pole at radius $r$ adds a peak of

  $$\tau_g = \frac{r}{1 - r}$$

  samples at its own angle. The same pole rings on in the step response.
filters:
  Butterworth: {design: butter, order: 4, cutoff: 0.5}
  Chebyshev I: {design: cheby1, order: 4, ripple: 1, cutoff: 0.5}
  Chebyshev II: {design: cheby2, order: 4, attenuation: 20, cutoff: 0.5}
  elliptic: {design: ellip, order: 4, ripple: 1, attenuation: 20, cutoff: 0.5}
