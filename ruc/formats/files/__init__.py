"""The files that hold a case: their bytes, their text and their JSON, and the writer of workbooks."""
