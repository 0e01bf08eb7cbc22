package cells

import (
	"example.com/systemicrisk/riskkit/frame"
	"example.com/systemicrisk/riskkit/internal/base/note"
)

// frameTable presents a dataframe as its CSV would be, with the header on line 1.
func frameTable(name string, table frame.Table) (*Table, error) {
	f := frame.From(table)
	if err := f.Err(); err != nil {
		return nil, err
	}
	names := f.Names()
	columns, kinds := make([][]string, len(names)), make([]Kind, len(names))
	for j, name := range names {
		kind, _ := f.Kind(name)
		kinds[j] = Text
		if kind == frame.Int || kind == frame.Float {
			kinds[j] = Number
		}
		columns[j], _ = f.Texts(name)
	}
	t := Generated(name, "dataframe", f.Len()+1, func(i int, r *Row) error {
		r.Cells, r.Kinds = append(r.Cells[:0], names...), nil
		for j := 0; j < len(names) && i > 0; j++ {
			r.Cells[j], r.Kinds = columns[j][i-1], kinds
		}
		return nil
	})
	t.Notes = note.Of(f)
	return t, nil
}
