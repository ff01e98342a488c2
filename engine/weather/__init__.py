"""An hourly weather record: when aircraft and plans can fly in it, and scenarios made from it."""
