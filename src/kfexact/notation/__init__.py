"""Formulas and exact values as people read them: LaTeX, short text and sympy."""
