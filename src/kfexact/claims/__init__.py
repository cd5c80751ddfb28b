"""The language: text to typed tree, claim files and family files. Standard library only."""
