"""What a sampling train is to the firmware, and the drivers that make real parts look so."""
