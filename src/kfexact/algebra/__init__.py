"""Exact numbers, and 2×2 matrices over any of them."""
