"""The module's conditions: the `criteria` of section 2, and those on the `deductions` of section 3."""
