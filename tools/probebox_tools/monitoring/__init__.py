"""Watching a dump from the host (docs/monitoring.md).

box → download → logs (our files) ┐
         foreign (anyone's table) ┴→ reading → History → assessment → verdict → report
"""
