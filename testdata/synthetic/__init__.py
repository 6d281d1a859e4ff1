"""Makers of synthetic files. A module's `files()` gives the text of those that are stored, by path below testdata/."""
