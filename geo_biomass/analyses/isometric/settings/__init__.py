"""What `[isometric]` takes: the `rows` of its tables, the `section` itself, and `checks` across them."""
