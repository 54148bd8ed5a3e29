"""Pictures decoded on the server, in the formats that every browser shows."""
