"""What a model says, as plain rows, which become terminal output, files or data frames."""
