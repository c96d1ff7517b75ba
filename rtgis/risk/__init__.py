"""The risk integral and the solver: arrays in, arrays out."""
