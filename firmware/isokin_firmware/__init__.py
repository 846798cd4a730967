"""The meter box: control, run sequence, safety, journal and link, for CPython and MicroPython."""
