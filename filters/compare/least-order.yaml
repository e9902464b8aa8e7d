title: One specification, four orders
tags: [iir, lowpass]
fs: 48 kHz
figure: group-delay
description: |
  The filter of lowest order is not the one with the flattest delay, nor the one with the least. Each of these
  is the smallest of its family that passes 8 kHz within 0.5 dB and is 60 dB down from 10 kHz.

  Butterworth needs order 28, both Chebyshev types need 11, and the elliptic filter needs 7. That is what each
  costs to run. Now read the rows for delay. Chebyshev type II has the same order as type I, and less than half
  its delay at DC, because its zeros do the work at the band edge and its poles can stay further from the circle.

  So choose the elliptic filter if multiplications are scarce, and Chebyshev type II if time is.
filters:
  Butterworth: &goal {design: butter, passband: 8 kHz, stopband: 10 kHz, ripple: 0.5, attenuation: 60}
  Chebyshev I: {<<: *goal, design: cheby1}
  Chebyshev II: {<<: *goal, design: cheby2}
  elliptic: {<<: *goal, design: ellip}
