"""Plain routes to amplitudes and numerators, for checks. They share no code with the other routes."""
