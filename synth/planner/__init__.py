"""From an objective to stages: which regions there are, and which legs join them."""
