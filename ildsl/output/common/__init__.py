"""What the terminal, the report and the exports share: wording, numbers and lists, all as plain text."""
