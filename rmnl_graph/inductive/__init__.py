"""The inductive algorithm: a tree on a sample, in which all other items are then placed."""
