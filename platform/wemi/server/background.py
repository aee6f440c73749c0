"""Keeps the validation report current in the background, so that no visitor has to set one off."""

import os
import sys
import threading
import time

from wemi import child_process
from wemi.actions import saved_validation
from wemi.catalogue import Catalogue
from wemi.errors import WemiError

_PAUSE_SECONDS = 1


def _end_with(server: int) -> None:
    while os.getppid() == server:
        time.sleep(_PAUSE_SECONDS)
    os._exit(0)


def main() -> None:
    settings = child_process.inherited_settings()
    os.nice(19)
    threading.Thread(target=_end_with, args=(int(sys.argv[1]),), daemon=True).start()
    catalogue, handled = Catalogue.configured(settings), None
    while True:
        current = catalogue.folder.current_id()
        time.sleep(_PAUSE_SECONDS)
        # A run of writes is left to finish first.
        if current == handled or current != catalogue.folder.current_id():
            continue
        handled = current
        try:
            saved = saved_validation.read(catalogue)
            is_small = catalogue.view().manifest.asserted <= settings.report_limit
            if is_small and not (saved and saved.about["snapshot"] == current):
                report = catalogue.validate(profiles=settings.profile, shapes=settings.shapes)
                saved_validation.save(catalogue, report)
        except WemiError as error:
            print(f"The validation report was not made: {error}", file=sys.stderr)
        catalogue.close()


if __name__ == "__main__":
    main()
