"""The kernels as compiled loops, for many curves."""

from rtgis.risk.numba_kernels.capacity import required_capacity
from rtgis.risk.numba_kernels.design import smallest_design
from rtgis.risk.numba_kernels.integral import integrate

__all__ = ["integrate", "required_capacity", "smallest_design"]
