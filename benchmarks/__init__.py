"""The measurements behind docs/performance.md. Run them with `make bench`; they need Linux or macOS."""
