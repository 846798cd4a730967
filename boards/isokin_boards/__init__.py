"""Entry points that wire the firmware to a Raspberry Pi or a Pico."""
