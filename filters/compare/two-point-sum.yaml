title: Half a sample of delay
tags: [fir, linear phase]
figure: phase
description: |
  The simplest filter there is adds each sample to the one before, and delays everything by half a sample.
  Its response factors into a real amplitude and a pure turn of phase:

  $$H(\omega) = 1 + e^{-j\omega} = 2\cos(\omega/2)\, e^{-j\omega/2}$$

  So the phase is $\Theta(\omega) = -\omega/2$. Two delays can be read from any phase curve. The **phase delay**
  is how late a steady sinusoid comes out. The **group delay** is how late a slow change in that sinusoid's
  amplitude comes out:

  $$\tau_p(\omega) = -\frac{\Theta(\omega)}{\omega} \qquad \tau_g(\omega) = -\frac{d\Theta(\omega)}{d\omega}$$

  For a straight line through the origin they are equal. That holds for any filter with symmetric taps: the
  windowed lowpass beside it has 21 taps, and delays its passband by 10 samples, to its middle tap. Look at
  its stopband, though. At each null the amplitude changes sign, which is a step of π in the phase. The
  phase delay shows those steps, and the group delay does not.
filters:
  two-point sum: {b: [1, 1]}
  windowed lowpass: {design: window, taps: 21, cutoff: 0.4}
