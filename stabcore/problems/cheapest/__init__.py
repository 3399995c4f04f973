"""The vertex-stabilizer of least cost that spares the protected players."""
