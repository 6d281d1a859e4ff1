"""The sources for mzTab itself: version 1.0 in `legacy`, and mzTab-M."""
