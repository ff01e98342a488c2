"""The lines that aircraft really fly from the ground to the ground, with their climb-outs and approaches."""
