"""The conformance suite, which a plugin's tests inherit. docs/plugin-reference.md describes it."""

from tomztab.testing.conformance import SourceConformance

__all__ = ["SourceConformance"]
