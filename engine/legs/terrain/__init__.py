"""Height profiles over terrain, and what they take."""
