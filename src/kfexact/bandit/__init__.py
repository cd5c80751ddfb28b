"""Threshold words, the Whittle index and the index policy. docs/index.md derives the bounds."""
