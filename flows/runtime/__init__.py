"""What the flows run on: the embedded server, idle runs, failures and the outbox."""
