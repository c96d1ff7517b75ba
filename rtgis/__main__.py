"""``python -m rtgis`` is the command ``rtgis``."""

from rtgis.cli import main

if __name__ == "__main__":
    main()
