"""Reading files as people have them, and writing answers in the standard formats."""
