"""Formulas, adducts and their masses."""
