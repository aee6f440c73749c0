"""What a server does unasked: it upgrades the store, and keeps the validation report current."""

import os
import sys
import threading
import time

from wemi import child_process
from wemi.actions import saved_validation
from wemi.catalogue import Catalogue
from wemi.errors import WemiError

_PAUSE_SECONDS = 1
# Requests come first, but a busy server must not hold an upgrade up for days.
_NICENESS_OF_AN_UPGRADE, _NICEST = 10, 19


def _end_with(server: int) -> None:
    while os.getppid() == server:
        time.sleep(_PAUSE_SECONDS)
    os._exit(0)


def _upgrade(catalogue: Catalogue) -> None:
    print("Upgrading the store. Until that ends, it is served as it was.", file=sys.stderr)
    try:
        catalogue.prepare()
    except WemiError as error:
        print(f"The store was not upgraded: {error}", file=sys.stderr)
    else:
        print("The store is upgraded.", file=sys.stderr)


def _keep_validating(catalogue: Catalogue) -> None:
    handled = None
    while True:
        current = catalogue.folder.current_id()
        time.sleep(_PAUSE_SECONDS)
        # A run of writes is left to finish first.
        if current == handled or current != catalogue.folder.current_id():
            continue
        handled = current
        try:
            saved_validation.bring_up_to_date(catalogue)
        except WemiError as error:
            print(f"The validation report was not made: {error}", file=sys.stderr)
        catalogue.close()


def main() -> None:
    catalogue = Catalogue.configured(settings := child_process.inherited_settings())
    threading.Thread(target=_end_with, args=(int(sys.argv[1]),), daemon=True).start()
    if not settings.no_upgrade:
        os.nice(_NICENESS_OF_AN_UPGRADE)
        _upgrade(catalogue)
    if settings.report_limit:
        os.nice(_NICEST)
        _keep_validating(catalogue)


if __name__ == "__main__":
    main()
