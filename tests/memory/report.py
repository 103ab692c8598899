"""Reads what `casita size` prints."""

import re
from typing import Optional


def bound(report: str, what: str) -> Optional[int]:
    """The most bytes of "stack" or "heap" that the report allows, or None if it sets no bound."""
    if f"\n{what}: none" in report:
        return 0
    found = re.search(rf"^{what}: at most (\d+) bytes", report, re.MULTILINE)
    return int(found[1]) if found else None
