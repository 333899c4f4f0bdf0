"""The one reader of users' tables: CSV, text in columns and workbooks."""
