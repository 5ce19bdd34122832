"""From a task's cameras to named workpieces on the table, and the pictures that the display shows."""
