"""The methods' acceptance rules. docs/job-file.md lists the checks by name."""
