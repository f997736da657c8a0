"""The firmcap command."""
