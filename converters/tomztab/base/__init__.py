"""Messages, options, files and processes: what every other package builds on."""
