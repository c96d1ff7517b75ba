"""A study: its settings, the run over tiles, and the computed layers."""
