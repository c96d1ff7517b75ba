"""Pack the demonstration hazard curves into data/hazard: one GeoTIFF band per level.

Usage: python scripts/build_demo_hazard.py FOLDER_WITH_germany.csv.gz_AND_iberia.csv.gz
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
import rasterio
from rasterio.transform import from_origin

STEP = 0.1
OUT = Path(__file__).parents[1] / "data" / "hazard"
TAGS = {
    "imt": "PGA",
    "level_unit": "g",
    "statistic": "mean",
    "notice": "demonstration data, not for design",
    "credit": "Adapted from ESHM20 (Danciu et al. 2021, doi:10.12686/a15), CC BY 4.0",
}

for name in ("germany", "iberia"):
    table = pd.read_csv(Path(sys.argv[1]) / f"{name}.csv.gz")
    columns = np.rint((table.lon - table.lon.min()) / STEP).astype(int)
    rows = np.rint((table.lat.max() - table.lat) / STEP).astype(int)
    rates = table.drop(columns=["lon", "lat"])
    bands = np.full((rates.shape[1], rows.max() + 1, columns.max() + 1), np.nan, "float32")
    bands[:, rows, columns] = rates.to_numpy().T
    transform = from_origin(table.lon.min() - STEP / 2, table.lat.max() + STEP / 2, STEP, STEP)
    with rasterio.open(
        OUT / f"demo-{name}.tif", "w", "GTiff", bands.shape[2], bands.shape[1], len(bands), "EPSG:4326", transform,
        "float32", nodata=np.nan, compress="deflate", predictor=3, zlevel=9, interleave="band",
    ) as raster:  # fmt: skip
        raster.write(bands)
        raster.descriptions = tuple(rates.columns)
        raster.update_tags(**TAGS)
