"""The page for a safety review, and the pictures of runs and of failures."""
