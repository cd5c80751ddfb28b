"""Accepts or rejects a certificate for a claim. It is the only door to the verdict `proved`.

It uses the standard library and the typed tree, and it never searches. Read it in this order:

    polynomials   polynomials with rational coefficients, and their text
    logic         statements about the signs of polynomials
    meaning       what a term means when its words are generic
    rules         the steps of a proof
    tree          induction on the Christoffel tree, for equations between words
    ledger        the obligations of a claim, and the record of what is proved

docs/certificates.md gives the format and justifies each rule. No check here is an `assert`.
"""
