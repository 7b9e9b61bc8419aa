"""Spreadsheets: CSV files and workbooks as sheets of records, and the tables in them."""
