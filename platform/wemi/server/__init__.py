"""`wemi serve`: gunicorn around the application, and the process that runs beside it."""
