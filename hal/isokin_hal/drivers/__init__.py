"""Small drivers for MicroPython. Each is handed its bus, and none waits without a deadline."""
