"""Integrands, each written once against the algebra protocol."""
