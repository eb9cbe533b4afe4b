"""What every stage needs: errors, paths, size limits, messages and option checking."""
