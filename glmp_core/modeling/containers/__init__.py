"""Lists, arrays, dicts and pandas objects, seen as one thing: entries on labelled axes."""
