"""Hazard in labelled arrays: xarray's own, and NetCDF files with more dimensions than y and x.

`places` finds where a variable's values lie, `meanings` what they are, and `variables` makes series of them.
"""
