"""The host tool. Its public surface is the `isokin` command; these modules are internal."""
