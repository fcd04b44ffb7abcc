"""The one place that switches Python's garbage collector.

A build makes millions of objects and frees few, so searching for garbage during it is wasted time. The garbage that
matters is a finished document's laid-out pages, and that is collected when the next document starts.
"""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

_document_made_in_pause = False


@contextmanager
def paused(*, keep_for_ever: bool = False) -> Iterator[None]:
    """Run a block with the collector off. With ``keep_for_ever``, what is alive at its end is never searched again."""
    global _document_made_in_pause
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if keep_for_ever:
            gc.freeze()
        if was_on:
            _document_made_in_pause = False
            gc.enable()


def start_document() -> None:
    """Free the last document if this is not the first of a pause, so that a long batch does not hold them all."""
    global _document_made_in_pause
    if gc.isenabled():
        return
    if _document_made_in_pause:
        gc.collect()
    _document_made_in_pause = True
