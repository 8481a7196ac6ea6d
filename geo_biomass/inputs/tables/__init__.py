"""Tables as checked rows: `files` finds the cells, `margins` trims them, and `rows` checks them."""
