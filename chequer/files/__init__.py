"""What every writer and reader shares: versions, JSON, tables and pictures."""
