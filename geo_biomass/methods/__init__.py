"""Each document's equations, rules and default tables. Knows nothing about maps or users' files."""
