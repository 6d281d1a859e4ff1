"""Opening a user's table, however it was saved: encoding, separator, decimal mark, workbook, gzip."""
