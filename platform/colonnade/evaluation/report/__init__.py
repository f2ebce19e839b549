"""Turns the runs of an evaluation into statistics, tables, plots and a web page."""

from colonnade.evaluation.report.publish import log_summary, show_summary, write_report
from colonnade.evaluation.report.results import Results
from colonnade.evaluation.report.summary import Summary

__all__ = ["Results", "Summary", "log_summary", "show_summary", "write_report"]
