"""From the syntax tree of a spec, a library or a saved design to a checked `Spec`."""
