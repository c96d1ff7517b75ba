from .api.fits import TypologyFit as TypologyFit, fit_typology as fit_typology
from .api.fragility import plot_fragility as plot_fragility
from .api.maps import RiskMap as RiskMap, risk_map as risk_map, run_study as run_study
from .api.sites import (
    Calibration as Calibration,
    SiteRisk as SiteRisk,
    calibrate as calibrate,
    convert_probability as convert_probability,
    site_risk as site_risk,
)
from .curves import Status as Status
from .errors import InputError as InputError, OutputError as OutputError, RtgisError as RtgisError
from .fragility.catalogue import get_fragility as get_fragility
from .fragility.models import Fragility as Fragility, generic_fragility as generic_fragility
from .hazard.model import Hazard as Hazard
from .hazard.read import read_hazard as read_hazard
from .risk.solver import Solution as Solution, failure_rate as failure_rate, solve as solve

__version__: str
