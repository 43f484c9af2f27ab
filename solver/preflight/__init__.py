"""What comes before a search: memory, limits, the unit of goods, and causes of infeasibility."""
