"""The records of one work as a whole: its description, its editions and its lasting address."""
