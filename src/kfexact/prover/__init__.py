"""Searches for certificates. Nothing trusts it, and none of it knows a particular claim."""
