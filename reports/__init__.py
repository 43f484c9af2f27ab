"""Statistics, charts and the static site that explains a store."""
