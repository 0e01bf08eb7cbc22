package frame

import "errors"

// A Table is any dataframe that can list its columns and rows. A gota
// DataFrame is one, and so is a [Frame].
type Table interface {
	Names() []string
	Maps() []map[string]any
}

// From copies a table, such as a gota DataFrame, at full precision.
func From(t Table) *Frame {
	switch t := t.(type) {
	case nil:
		return Failed(errors.New("the table is nil"))
	case *Frame:
		return t
	}
	names := t.Names()
	if len(names) == 0 { // as a gota frame is after a failed verb
		return Failed(errors.New("the table has no columns; does it hold an error?"))
	}
	var rows [][]any
	for _, values := range t.Maps() {
		row := make([]any, len(names))
		for j, name := range names {
			row[j] = values[name]
		}
		rows = append(rows, row)
	}
	return FromRows(names, rows)
}

// Maps returns each row as a map from column name to value, with nil for a
// missing value.
func (f *Frame) Maps() []map[string]any {
	rows := make([]map[string]any, f.Len())
	for i := range rows {
		rows[i] = make(map[string]any, len(f.columns))
		for _, c := range f.columns {
			rows[i][c.name] = c.value(i)
		}
	}
	return rows
}

// Records returns the header and the rows as text at full precision, with
// "NaN" for a missing value. It is what gota's LoadRecords takes.
func (f *Frame) Records() [][]string {
	if f.Err() != nil {
		return nil
	}
	records := [][]string{f.Names()}
	for i := range f.Len() {
		record := make([]string, len(f.columns))
		for j, c := range f.columns {
			record[j] = c.text(i)
			if c.isMissing(i) {
				record[j] = "NaN"
			}
		}
		records = append(records, record)
	}
	return records
}
