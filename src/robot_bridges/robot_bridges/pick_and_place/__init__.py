"""The person says what goes where, and the arm does the rest."""
