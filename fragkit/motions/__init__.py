"""Ground motions: records, suites, spectra, intensity measures and simulation."""
