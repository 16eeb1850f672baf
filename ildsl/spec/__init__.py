"""The immutable types of a checked spec and of a design, and the table of settings."""
