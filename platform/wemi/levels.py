"""The four levels, top down: all that the Python code knows of OpenWEMI."""

NAMESPACE = "https://ns.dublincore.org/openwemi/"
LEVELS = ("Work", "Expression", "Manifestation", "Item")
LEVEL_OF_CLASS = {f"<{NAMESPACE}{level}>": level for level in LEVELS}
