"""The cases that a study runs over."""

from rtgis.study.cases.build import cases_of, output_unit, prepare
from rtgis.study.cases.case import CODE_PERIOD, Case, soils_of
from rtgis.study.cases.names import COMPARISON, folder_name, measure_folder
from rtgis.study.cases.site_hazard import SiteHazard, make_site_hazard

__all__ = [
    "CODE_PERIOD",
    "COMPARISON",
    "Case",
    "SiteHazard",
    "cases_of",
    "folder_name",
    "make_site_hazard",
    "measure_folder",
    "output_unit",
    "prepare",
    "soils_of",
]
