title: Five ways to compute group delay
tags: [methods, iir]
description: |
  On an easy filter, every method gives the same group delay. They differ in how they fail near a null.

  With $H = B/A$, they are these:

  1. **Differences** of the unwrapped phase, from one sample to the next. The error shrinks with the grid, but a
     step of π looks like an enormous delay.
  2. The **ramped DFT**. Differentiating a polynomial multiplies each coefficient by its index, so its delay is
     $\operatorname{Re}(\mathrm{DFT}(n\,b_n) / \mathrm{DFT}(b_n))$. The denominator's is subtracted.
  3. **Flip and conjugate.** Dividing by $A$ turns the phase just as multiplying by its conjugate does. So convolve $b$
     with $a$ reversed and conjugated, take that FIR's delay, and subtract the order of $a$.
  4. The **arctangent's derivative**. For each polynomial, with real part $R$ and imaginary part $I$, the delay is
     $(I\,R′ - R\,I′)/(R^2 + I^2)$. This one serves analog filters too.
  5. **`scipy.signal.group_delay`**, which uses the third.

  The last two figures are about the response itself. $\mathrm{DFT}(b)/\mathrm{DFT}(a)$ samples it exactly, but the
  inverse DFT of those samples is the impulse response with its tail folded back. With the largest pole at radius
  $r$, a length $N > 7/(1 - r)$ lets that tail fall by 60 dB first.
filters:
  elliptic: {design: ellip, order: 4, ripple: 1, attenuation: 20, cutoff: 0.5}
analyses:
  - methods: {title: All five on an elliptic lowpass}
