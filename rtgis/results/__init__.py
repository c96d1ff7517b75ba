"""A result as plain data, which a run makes or a folder gives. The writers take all that they need from here."""

from rtgis.hazard.curveset import DEMO_NOTICE
from rtgis.results.model import Input, RegionSums, Results
from rtgis.results.places import SiteWorking, TownValues
from rtgis.study.cases import COMPARISON, measure_folder
from rtgis.study.layers.about import CaseInfo, HazardInfo
from rtgis.study.layers.layer import Layer
from rtgis.study.run.area import Area
from rtgis.study.run.slopes import one_slope_notes
from rtgis.study.run.statistics import Statistics
from rtgis.study.run.store import Rasters, fingerprint, writing

__all__ = [
    "COMPARISON",
    "DEMO_NOTICE",
    "Area",
    "CaseInfo",
    "HazardInfo",
    "Input",
    "Layer",
    "Rasters",
    "RegionSums",
    "Results",
    "SiteWorking",
    "Statistics",
    "TownValues",
    "fingerprint",
    "measure_folder",
    "one_slope_notes",
    "writing",
]
