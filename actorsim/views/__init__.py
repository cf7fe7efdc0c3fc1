"""Ways of looking at a model while it runs."""
