"""What a hazard dataset is, and how each format is read.

A reader lists a file's `Series`, with what `labels` makes of their names. `resolve` settles what they mean, and a
`Hazard` holds them all. A study selects one measure and statistic: a `CurveSet`, whose `Field` has the values in space.
"""
