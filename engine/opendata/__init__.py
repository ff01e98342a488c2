"""The one way out to the internet: a patient HTTP client with a cache on disk."""
