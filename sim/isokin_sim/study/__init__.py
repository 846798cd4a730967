"""Seeded scenarios across the whole working range, and trials of a controller on them."""
