"""The one place that decides what a label means: a header, a cell, a band's or a file's name, or a line of metadata.

`tokens` splits a label with the words of ``vocabulary.toml``. `grammar` accounts for each token or reports it as
unknown, with the rules in `measures`, `ground` and `levels`, and returns a `SeriesMetadata`. `metadata` does the same
for keys with values and for titles, and `names` for the names of files, sheets and layers. `classes` finds a ground
class that a name gives in short, and `unusual` another damping or component.
"""

from rtgis.hazard.infer.labels.grammar import read_label, read_measure, read_period, read_statistic

__all__ = ["read_label", "read_measure", "read_period", "read_statistic"]
