"""A simulated stack, train and crew, and rigs that run the firmware against them."""
