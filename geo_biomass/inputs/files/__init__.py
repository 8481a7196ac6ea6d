"""Finding files, here or on the network; telling their formats; and unpacking and decoding them."""
