"""The application: the parts that the loop runs, and the box that joins them."""
