"""Rigs that run the firmware against the simulated world."""
