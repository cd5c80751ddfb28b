"""Accepts or rejects a certificate for a claim. It is the only door to the verdict `proved`.

It uses the standard library and the typed tree, never searches, and has no `assert`. Read it in
this order: polynomials, words, logic, world, meaning, laws, rules, schemes, ledger.
docs/kernel.md justifies each rule, and docs/certificates.md gives the format.
"""
