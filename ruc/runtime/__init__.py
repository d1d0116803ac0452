"""The services that every step uses: options, errors, deadlines, executors, clusters and safe writing."""
