"""What a manager asks of a plan: its headline figures, its break-even, and a one-page brief."""
