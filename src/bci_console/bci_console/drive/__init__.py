"""The steps Practise and Drive: the running task as the page shows it."""
