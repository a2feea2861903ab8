"""A fit in words, in tables and in a picture."""
