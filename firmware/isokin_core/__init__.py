"""What the box and the host must agree on: equations, profiles and formats.

Everything here is pure and runs unchanged in CPython and MicroPython. The equations use
arithmetic operators only, so the host can pass in numbers that record their own formula.
"""

__version__ = "0.1.0"
