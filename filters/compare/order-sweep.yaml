title: What order costs in delay
tags: [iir, lowpass, sweep]
fs: 48 kHz
figure: group-delay
description: |
  Each pole of a Butterworth lowpass filter buys another 6 dB an octave, and is paid for in time. One line of this
  spec makes the whole family, all with their cutoff at 1 kHz.

  The delay at DC grows in step with the order: from 0.22 ms at order 2 to 1.22 ms at order 12. The peak at the
  band's edge grows faster still, as the outermost poles close in on the unit circle. That spread of delay is what makes
  the step response overshoot and ring.

  The plots of the trade-off set each of these against the order. Take the least order that meets the stopband.
filters:
  Butterworth: {design: butter, cutoff: 1 kHz, sweep: {order: [2, 4, 6, 8, 10, 12]}}
analyses:
  - response: {range: [0, 4 kHz], plots: [gain, group-delay, poles, step]}
