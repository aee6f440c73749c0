"""Run a job in a process that is capped in time and memory, and can be killed."""
