"""The relaxations that our tree can search, each with its rows, pricing, cuts and tuning."""
