"""Share a build's work among threads or a cluster, and keep it resumable."""
