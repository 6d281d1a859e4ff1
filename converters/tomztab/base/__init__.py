"""Messages, options, files and processes: used by every other package."""
