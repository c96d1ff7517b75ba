"""What a hazard dataset is, and how it is read: file → `layout` → `Hazard`.

`infer` drafts a layout from what a file says, and `load` turns a layout into `Series`. A `Hazard` holds them all. A
study selects one measure and statistic (`select`): a `CurveSet`, whose `Field` has the values in space.
"""
