"""The kernels as array operations, for few curves."""

from rtgis.risk.numpy_kernels.capacity import required_capacity
from rtgis.risk.numpy_kernels.design import smallest_design
from rtgis.risk.numpy_kernels.integral import integrate

__all__ = ["integrate", "required_capacity", "smallest_design"]
