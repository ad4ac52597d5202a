"""Oberholzer's design methods: the linear bridge, what a board makes of it, and matching."""
