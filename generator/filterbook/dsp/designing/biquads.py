"""The biquads of Robert Bristow-Johnson's Audio EQ Cookbook: analog prototypes under a prewarped bilinear transform."""

import math

KINDS = ("peaking", "lowshelf", "highshelf", "notch", "allpass", "lowpass", "highpass", "bandpass")
WITH_GAIN = KINDS[:3]
FLAT_Q = math.sqrt(0.5)


def prototype(kind: str, q: float, gain_db: float = 0.0) -> list[float]:
    """Numerator and denominator in falling powers of s, for a centre of 1 rad/s."""
    level = 10 ** (gain_db / 40)
    slope = math.sqrt(level) / q
    plain = [1, 1 / q, 1]
    return {
        "peaking": [1, level / q, 1, 1, 1 / (level * q), 1],
        "lowshelf": [level, level * slope, level * level, level, slope, 1],
        "highshelf": [level * level, level * slope, level, 1, slope, level],
        "notch": [1, 0, 1, *plain],
        "allpass": [1, -1 / q, 1, *plain],
        "lowpass": [0, 0, 1, *plain],
        "highpass": [1, 0, 0, *plain],
        "bandpass": [0, 1 / q, 0, *plain],
    }[kind]


def analog_section(kind: str, w: float, q: float, gain_db: float = 0.0) -> list[float]:
    return [value * w ** (n % 3) for n, value in enumerate(prototype(kind, q, gain_db))]


def section(kind: str, w: float, q: float, gain_db: float = 0.0) -> list[float]:
    """The row b0, b1, b2, 1, a1, a2 for a centre of `w` rad/sample."""
    analog = analog_section(kind, math.tan(w / 2), q, gain_db)
    row = [value for x, y, z in (analog[:3], analog[3:]) for value in ((x + z) + y, 2 * (z - x), (x + z) - y)]
    return [value / row[3] for value in row]


def q_of_octaves(octaves: float, w: float) -> float:
    """For a bandwidth in octaves, with the cookbook's allowance for warping."""
    return 1 / (2 * math.sinh(math.log(2) / 2 * octaves * w / math.sin(w)))


def q_of_slope(slope: float, gain_db: float) -> float:
    """For a shelf of steepness S; 1 is the steepest without overshoot."""
    level = 10 ** (gain_db / 40)
    return 1 / math.sqrt((level + 1 / level) * (1 / slope - 1) + 2)


def slope_of_q(q: float, gain_db: float) -> float:
    level = 10 ** (gain_db / 40)
    return 1 / ((1 / q**2 - 2) / (level + 1 / level) + 1)
