"""The run: its grid, its tiles and workers, and the store of computed layers."""
