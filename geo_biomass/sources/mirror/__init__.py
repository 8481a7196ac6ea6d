"""A stand-in for every service, on loopback, so that `fetch` can be tried and tested offline."""
