"""Numbers that remember their formula, and the checks and units that go with them."""
