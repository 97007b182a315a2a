"""When to try a technique that may not pay. It counts chances, not seconds, so runs repeat."""


class Backoff:
    """Each failure lengthens the wait by half, and a success ends it."""

    def __init__(self, longest_wait: float = 1000.0) -> None:
        self._longest_wait = longest_wait
        self._wait = self._left = 0.0

    def is_due(self, eagerly: bool = False) -> bool:
        self._left -= 4.0 if eagerly else 1.0
        return self._left < 0

    def report(self, has_paid: bool) -> None:
        self._wait = 0.0 if has_paid else min(1.5 * self._wait + 2, self._longest_wait)
        self._left = self._wait
