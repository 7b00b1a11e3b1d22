"""Job files, scans over many points, and the processes and clusters that work on them."""
