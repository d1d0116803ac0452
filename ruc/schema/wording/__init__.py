"""The sentences of a result or a plan, which the terminal, the report and the workbook share."""
