"""What several readers share: decoding, cells, numbers, and graphs with attributes."""
