"""The checker: all the code that a reader of a certificate has to trust, beside the model.

It solves no LP and does no floating-point arithmetic. docs/certificates.md states its rules.
"""
