"""The claim language, and the files that are written in it.

`grammar` parses a formula to a syntax tree, which `formula` and `typing_rules` make a typed tree of
`terms`. `files` and `papers` read TOML tables into the classes of `model`.
"""
