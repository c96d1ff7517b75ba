"""Fragility models: the catalogue, users' files, samplers and fits."""
