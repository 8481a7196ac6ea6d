"""Tables as checked rows: `files` and `spreadsheets` give the cells, `margins` trims them, `rows` checks them."""
