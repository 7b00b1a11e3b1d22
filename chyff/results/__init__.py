"""Analytic results: saving, loading, evaluating, comparing and exporting them."""
