import subprocess
import sys

import numpy as np
import scipy.signal

PROGRAM = """
import sys
from filterbook.publish.slow_imports import load_signal
load_signal()
assert "scipy.stats" not in sys.modules
import numpy as np, scipy.signal
print(scipy.signal.find_peaks_cwt(np.hanning(41), [4, 8]).tolist())
import scipy.stats
print(scipy.stats.norm.cdf(0))
"""


def test_scipy_stays_whole_when_its_statistics_are_put_off():
    ran = subprocess.run([sys.executable, "-c", PROGRAM], capture_output=True, text=True, check=False)
    peaks = scipy.signal.find_peaks_cwt(np.hanning(41), [4, 8]).tolist()
    assert (ran.stdout, ran.stderr) == (f"{peaks}\n0.5\n", "")
