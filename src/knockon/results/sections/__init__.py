"""What one run found, topic by topic, as the data that every view draws. `of_run` puts them together."""
