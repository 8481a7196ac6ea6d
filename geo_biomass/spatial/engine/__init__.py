"""The overlay's working parts: sheets, tiles and patches, and the kernels that cut and measure them."""
