"""Shows results: in the terminal, as JSON, Markdown and HTML, and as figures."""
