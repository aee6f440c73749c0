"""Fetches the SPARQL editor when the package is built. Without it the page is a plain form."""

import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

_FILES = ("build/yasgui.min.js", "build/yasgui.min.css", "package.json")


class FetchEditor(BuildHookInterface[Any]):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        root = Path(self.root)
        try:
            with tempfile.TemporaryDirectory() as folder:
                shutil.copy(root / "package.json", folder)
                command = ["npm", "install", "--ignore-scripts", "--no-audit", "--no-fund"]
                subprocess.run(command, cwd=folder, check=True, capture_output=True, timeout=180)
                vendor = root / "templates" / "static" / "vendor"
                vendor.mkdir(exist_ok=True)
                for name in _FILES:
                    shutil.copy(Path(folder, "node_modules", "@zazuko", "yasgui", name), vendor)
        except (OSError, subprocess.SubprocessError) as error:
            self.app.display_warning(f"The SPARQL editor was not fetched: {error}")
