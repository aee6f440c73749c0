"""Named queries, users' queries and updates, and what it takes to run them safely."""
