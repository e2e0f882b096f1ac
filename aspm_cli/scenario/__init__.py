"""What the user gives us: scenario files, their schema, and the tables that they name."""
