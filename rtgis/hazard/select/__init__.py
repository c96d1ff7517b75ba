"""Choosing one measure and statistic from the loaded series, and asking for what is still open."""
