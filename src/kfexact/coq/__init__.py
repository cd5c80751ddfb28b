"""Coq as a second checker: claims as its theorems, certificates as its proofs, and running it."""
