"""The kinds of population file, and the way from each to the stored grid."""
