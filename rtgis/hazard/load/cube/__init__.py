"""Labelled arrays: xarray's own, and NetCDF files with more dimensions than y and x."""
