"""Today's service by road: its rounds, and how a drone plan compares with it."""
