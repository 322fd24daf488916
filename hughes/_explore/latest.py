"""Work of which only the latest request matters."""

import threading
from collections.abc import Callable


class Latest:
    """Does one job at a time, off the server's thread. Of those waiting, only the last is done."""

    def __init__(self) -> None:
        self.lock = threading.Lock()
        self.waiting: Callable[[], None] | None = None
        self.is_busy = False

    def request(self, job: Callable[[], None]) -> None:
        with self.lock:
            self.waiting, was_busy, self.is_busy = job, self.is_busy, True
        if not was_busy:
            threading.Thread(target=self._work, daemon=True).start()

    def _work(self) -> None:
        while True:
            with self.lock:
                job, self.waiting = self.waiting, None
                self.is_busy = job is not None
            if job is None:
                return
            job()
