"""The kernels as compiled loops, for many curves."""

from rtgis.risk.compiled.capacity import required_capacity
from rtgis.risk.compiled.design import smallest_design
from rtgis.risk.compiled.integral import integrate

__all__ = ["integrate", "required_capacity", "smallest_design"]
