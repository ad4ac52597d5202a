"""One self-contained HTML page on one or many strings."""

from probebox_tools.monitoring.report.page import write_report

__all__ = ["write_report"]
