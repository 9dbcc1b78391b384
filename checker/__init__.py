"""The independent checker: all that a reviewer of a certificate has to trust."""

from checker.report import Failure, Report
from checker.verify import Executor, check, check_file

__all__ = ["Executor", "Failure", "Report", "check", "check_file"]
