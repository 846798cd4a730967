"""Gaseous pollutants from analyser readings, and their totals over a season."""
