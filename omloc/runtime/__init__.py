"""What running on a machine takes, whatever the problem: child processes, threads and compiled kernels."""
