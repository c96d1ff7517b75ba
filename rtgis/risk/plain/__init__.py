"""The kernels as array operations, for few curves."""

from rtgis.risk.plain.capacity import required_capacity
from rtgis.risk.plain.design import smallest_design
from rtgis.risk.plain.integral import integrate

__all__ = ["integrate", "required_capacity", "smallest_design"]
