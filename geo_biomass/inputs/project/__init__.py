"""The project file, and the keys at its top."""
