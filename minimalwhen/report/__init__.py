"""What the user sees of a case, a search and its result."""
