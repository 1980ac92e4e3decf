"""What single models need beyond the shared solve."""
