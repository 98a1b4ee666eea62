"""The recommended rules, each written once for all models. docs/recommended.md gives their reasons."""
