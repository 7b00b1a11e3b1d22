"""Squares of amplitudes, summed over colours and helicities."""
