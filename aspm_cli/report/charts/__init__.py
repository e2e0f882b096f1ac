"""The figures of a report. Each function yields those that its data allow."""
