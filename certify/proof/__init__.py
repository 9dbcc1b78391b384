"""The proof of one cell: its flow, tested against the zones and stored with slack."""
