"""The one reader of users' tables: CSV, aligned text and workbooks.

A feature describes the columns that it wants as `headers.Field`s and calls `read.read_table`. The file then goes
through these steps.

1. `rows` gives every way to cut the file into rows of text: one for each delimiter, or one for each sheet
   (`workbooks/`).
2. `header_search` tries the top rows of each as the header, matching their cells to the fields (`headers`).
   `layout.header_choice` takes the best, and resolves merged headers and coordinates that share a cell.
3. `layout.body` gathers the rows below into packed `columns`. It skips remarks and totals (`layout.row_kinds`), and
   converts the rows under any later header to the first one's columns and units (`layout.sections`,
   `layout.later_headers`).
4. `read` joins degrees with their minutes (`layout.split_coordinates`), adds notes about whatever was not read
   (`layout.unused_columns`, `layout.sheet_checks`), and returns a `table.Table` of text.
5. The feature turns the text into checked values. `Table.numbers` parses plain numbers (`cells`, `thousands`), and
   `Table.refuse` raises an error that names the row.

These modules read particular kinds of column from a `Table`:

- `coordinates`, `sites` and `pickets`: longitude and latitude, sites with their soil, and places along a line;
- `dates`: dates and times, with `date_text` (one cell), `date_shapes` (many cells at once), `bare_clocks` (times
  without colons) and `unix_times`;
- `origins`: depths, magnitudes and types of event;
- `counts`: people and buildings.

`options` holds what a user may state about a table, and `confusable_columns` guards columns that are easily taken for
another quantity. `sample_series`, with `series_text_columns`, is a separate reader for series of samples, which need
no header.
"""
