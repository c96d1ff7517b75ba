"""Settling what the series that readers list are, as far as their file, their names and their numbers tell.

`contents.gather` does it, with `candidates`, `statements` and `numbers`. What stays open is asked for.
"""
