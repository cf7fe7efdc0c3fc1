"""Records: a row for each visit of a customer to a node."""
