"""Classical OpenQuake jobs."""
