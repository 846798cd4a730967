"""The stages of a run. The box is always in exactly one, and that one sets the pump."""
