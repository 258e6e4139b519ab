"""What running on a machine takes, whatever the problem: child processes and compiled kernels."""
