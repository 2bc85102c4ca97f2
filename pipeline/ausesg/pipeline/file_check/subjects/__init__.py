"""What is tested. Each subject takes in batches of paths, and then gives its comparisons."""
