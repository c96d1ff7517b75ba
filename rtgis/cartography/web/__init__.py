"""map.html: the results as one page that opens from disk, with no network."""
