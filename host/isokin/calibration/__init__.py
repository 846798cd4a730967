"""Calibrating a meter box and its nozzles (Method 5, sections 10 and 16.2)."""
