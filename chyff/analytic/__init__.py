"""Analytic results, reconstructed from modular probes."""
