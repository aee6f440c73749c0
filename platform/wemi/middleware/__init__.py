"""WSGI layers around the application. They know neither Flask nor any route."""

# The variable that names where web processes pool their metrics. It is set before any of them
# imports the metrics library.
METRICS_FOLDER = "PROMETHEUS_MULTIPROC_DIR"
