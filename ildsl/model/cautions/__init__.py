"""Where the figures of a design may be better than the plant would be. Nothing here changes a figure."""
