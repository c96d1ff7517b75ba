"""What can become of a curve, and the tolerances of the rules that docs/methods.md states."""

from enum import IntEnum


class Status(IntEnum):
    """What became of a cell or site.

    Attributes
    ----------
    NO_DATA : int
        0: there is no hazard here, or the cell is outside the border.
    SOLVED : int
        1: a design motion above 0 meets the target.
    INHERENT : int
        2: a building without seismic design meets the target, so the design motion is 0.
    UNREACHABLE : int
        3: no design motion meets the target.
    BELOW_FLOOR : int
        4: the hazard is too low for the dataset to give the points that are needed.
    INVALID : int
        5: the hazard curve rises, is negative, or has one level throughout.
    """

    NO_DATA = 0
    SOLVED = 1
    INHERENT = 2
    UNREACHABLE = 3
    BELOW_FLOOR = 4
    INVALID = 5


NO_DATA, SOLVED, INHERENT, UNREACHABLE, BELOW_FLOOR, INVALID = (int(status) for status in Status)
NOISE = 1e-6  # Relative differences below this are single-precision noise.
NEGATIVE = 1e300  # Stands for the logarithm of a negative number, since NaN means "missing".
MAX_CURVATURE = 2.0  # No mix of lognormal motions with a log deviation of 0.5 or more bends a curve further.
MIN_CURVATURE = 1e-4  # Rounding to single precision bends a power law by less.
SAME_PERIOD = 2e-3  # 10 % in 50 years is 474.6 years, and is meant as 475.
