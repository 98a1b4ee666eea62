"""What every study runs on: its plan, jobs, workers and store."""
