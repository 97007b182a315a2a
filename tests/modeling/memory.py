import tracemalloc


def peak_bytes(function, *arguments):
    """The most memory that Python and numpy allocate at once during the call."""
    tracemalloc.start()
    try:
        function(*arguments)
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
