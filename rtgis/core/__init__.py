"""Values and mathematics that know no file: units, curves and spectra."""
