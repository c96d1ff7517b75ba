"""Grids, borders, places, and statistics by region. Coordinates are always (x, y), that is, longitude first."""
