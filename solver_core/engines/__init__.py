"""Expansion engines: find the least-cost fleet for a system in a market."""
