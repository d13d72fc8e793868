"""Which sets of the full tree are communities, and which of those make the levels and the cuts."""
