"""Finding files, telling their formats, and unpacking and decoding them."""
