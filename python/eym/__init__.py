"""Run eym, load its results and plot them.

>>> result = eym.run(solution="soliton", spectrum="even")
>>> result.summary["mass"], result.profile["W"]
>>> result.plot()
"""

from eym.files import Run, Sweep, load
from eym.plotting import plot
from eym.program import EymError, EymWarning, run

__all__ = ["EymError", "EymWarning", "Run", "Sweep", "load", "plot", "run"]
__version__ = "1.5.0"
