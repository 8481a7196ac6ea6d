"""Maps and charts, sized for the text width of an A4 page."""
