"""The figures of `[isometric]`: of `feedstocks`, suppliers' `use_rates`, and the `batches`."""
