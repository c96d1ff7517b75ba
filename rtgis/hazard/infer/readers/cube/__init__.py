"""What labelled arrays hold: xarray's own, and NetCDF files with more dimensions than y and x.

`meanings` reads a variable's names and coordinates, and `variables` makes series of its planes.
"""
