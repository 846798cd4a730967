"""Whole tests on the simulated train: from a scenario file to a job that is ready to compute."""
