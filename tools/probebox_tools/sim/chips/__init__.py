"""The chips, as their data sheets describe them at their pins and registers."""
