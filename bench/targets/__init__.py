"""The table of speed targets, from paired runs of the library, the limits and the rivals."""
