"""What a job is about: the subject, and the quantity that computes it."""
