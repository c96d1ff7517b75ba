"""What a hazard dataset is, and how each format is read.

A reader lists a file's `Series`; `resolve` picks those that are wanted and settles what they mean; a `Field` holds
their values in space; and a `Hazard` turns those into curves.
"""
