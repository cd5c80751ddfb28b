"""Threshold words, the index and the policies. docs/whittle-index.md derives the bounds."""
