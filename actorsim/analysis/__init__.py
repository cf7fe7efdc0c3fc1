"""Working with models: fitting them to data, and searching for the best design."""
