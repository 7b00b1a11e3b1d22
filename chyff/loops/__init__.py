"""One loop, as a line that is closed. Users see the gluons 1..n and ℓ, and never the n + 2 legs inside."""
