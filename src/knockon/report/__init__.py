"""Results and studies for people to read: plots, the HTML page and tidy tables."""

from knockon.report.page.writing import write_report
from knockon.report.sheets import export

__all__ = ["export", "write_report"]
