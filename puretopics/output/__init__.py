"""Writing that cannot harm: whole files, untouched inputs, and text that does not run."""
