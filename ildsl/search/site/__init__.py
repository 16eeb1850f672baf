"""The least total over the hazards of a site, within its one budget."""
