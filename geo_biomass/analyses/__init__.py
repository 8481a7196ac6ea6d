"""One module or folder per question that a user asks. Each joins `spatial` to `methods`."""
