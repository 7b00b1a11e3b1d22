"""BCJ numerators: their two analytic forms, and those of cubic graphs."""
