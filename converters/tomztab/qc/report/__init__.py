"""The one-page HTML report. Importing `page` loads the template engine and the plotting library."""
