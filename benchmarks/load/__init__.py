"""Pages, crews and workers under load, on PostgreSQL. See docs/figures.md."""
