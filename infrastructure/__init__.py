"""What knows nothing of banks: messages, jobs, mail, the change log, and the base of pages and the API."""
