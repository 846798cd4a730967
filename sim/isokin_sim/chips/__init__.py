"""Register-level models of the box's chips, from their data sheets and not from any driver.

An I²C model has `write(data, us)` and `read(count, us)`, each one transfer after the address byte.
`us` is the time, in microseconds.
"""
