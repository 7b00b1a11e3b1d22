"""Routes to amplitudes and numerators that share no code with the scattering equations."""
