"""What the box keeps on its flash, and in which formats."""
