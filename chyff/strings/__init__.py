"""Disk integrals by the operators Ω on trees, and the string amplitudes that are made of them."""
