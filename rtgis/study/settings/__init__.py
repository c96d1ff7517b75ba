"""What the user asks for, and the study file that stores it."""

from rtgis.study.settings.model import Study

__all__ = ["Study"]
