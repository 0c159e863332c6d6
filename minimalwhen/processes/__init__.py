"""Calling functions in child processes, which may crash, hang or hold the GIL without harm to the user's own."""
