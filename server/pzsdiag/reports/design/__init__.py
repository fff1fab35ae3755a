"""The crossing table (tabulka přejezdu): as a printable page, in the terminal, and as JSON."""

from pzsdiag.reports.design.page import render_design

__all__ = ["render_design"]
