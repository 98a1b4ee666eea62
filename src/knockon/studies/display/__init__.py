"""What the findings of several kinds of study share: words, tables and charts."""
