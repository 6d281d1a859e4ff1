"""Candidate annotations as ranked evidence and named molecules."""
