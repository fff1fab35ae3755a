"""A second channel beside tracking, which reads contacts and knows nothing of trains. Begin with `table`."""
