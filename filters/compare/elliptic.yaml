title: Nulls, and steps of π
tags: [iir, lowpass, phase]
figure: phase
description: |
  A zero on the unit circle makes a null in the gain and a step in the phase. Write the response as a length
  and an angle:

  $$H(\omega) = G(\omega)\, e^{j\Theta(\omega)}, \qquad G(\omega) \ge 0$$

  At a null the response passes through the origin and comes out on the other side. Its length cannot be
  negative, so its angle has to jump by π. This filter has nulls at 0.5372 and 0.7097 of Nyquist: find them in the
  gain, and then the two breaks in the phase.

  Nothing is delayed by such a step, since nothing passes at that frequency. The group delay runs smoothly
  through both. Whether a step goes up or down is a convention: here they take turns, so that they cancel and
  the phase does not drift.
filters:
  elliptic: {design: ellip, order: 4, ripple: 1, attenuation: 20, cutoff: 0.5}
