"""Compiles the claims of a run together into one straight-line function on integers.

The generated code is only a filter. It counts the cases that it finds true, and hands every other
one to the evaluator. It is built from fixed templates: no user's text becomes code.
"""
