"""From a layout to the series that it lists. Nothing here reads a label."""
