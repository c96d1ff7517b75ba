from .api.buildings import Derivation as Derivation, derive_fragility as derive_fragility
from .api.calibration import (
    Calibration as Calibration,
    calibrate as calibrate,
    convert_probability as convert_probability,
)
from .api.existing_buildings import (
    ExpectedDamage as ExpectedDamage,
    damage_map as damage_map,
    expected_damage as expected_damage,
)
from .api.fits import (
    CloudFit as CloudFit,
    StripeFit as StripeFit,
    TypologyFit as TypologyFit,
    fit_cloud as fit_cloud,
    fit_stripes as fit_stripes,
    fit_typology as fit_typology,
)
from .api.fragility import plot_fragility as plot_fragility
from .api.maps import RiskMap as RiskMap, risk_map as risk_map, run_study as run_study
from .api.opening import open_results as open_results
from .api.sites import SiteRisk as SiteRisk, site_risk as site_risk
from .api.spectra import RiskSpectra as RiskSpectra, risk_spectrum as risk_spectrum
from .core.curves import Status as Status
from .core.spectra import Spectrum as Spectrum
from .errors import InputError as InputError, OutputError as OutputError, RtgisError as RtgisError
from .fragility.catalogue import get_fragility as get_fragility
from .fragility.grade_curves import DamageCurves as DamageCurves
from .fragility.models import Fragility as Fragility, generic_fragility as generic_fragility
from .hazard.model import Hazard as Hazard
from .hazard.read import read_hazard as read_hazard
from .risk.solver import Solution as Solution, failure_rate as failure_rate, solve as solve
from .structures.capacity import CapacityCurve as CapacityCurve
from .structures.history import (
    TimeHistory as TimeHistory,
    peak_displacements as peak_displacements,
    time_history as time_history,
)
from .structures.performance import PerformancePoint as PerformancePoint, performance_point as performance_point
from .structures.records import Record as Record, read_record as read_record

__version__: str
