"""What the analyses do alike, and how they are run."""
