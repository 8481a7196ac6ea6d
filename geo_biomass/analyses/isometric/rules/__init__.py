"""The module's `criteria` (section 2), its conditions on the `deductions` (section 3), and doubts of the `inputs`."""
