package build

import (
	"cmp"
	"math"
	"slices"

	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/read/cells"
	"example.com/systemicrisk/riskkit/internal/read/notice"
	"example.com/systemicrisk/riskkit/internal/read/numeral"
	"example.com/systemicrisk/riskkit/internal/read/roles"
	"example.com/systemicrisk/riskkit/internal/solve/network"
)

// A scan turns the rows below a header into records.
type scan struct {
	*Builder
	header     *cells.Row
	width      int
	hasIndex   bool                  // the first column has neither a header nor a role
	ofBanks    bool                  // a row is a bank, and is judged to be a total only later
	wanted     func(*cells.Row) bool // picks among the rows that the filter keeps; may be nil
	bareTotal  float64               // the first amount that stands on a row of its own, without any name
	bareAt     cells.Place           // where that is; Line is 0 if there is none
	furtherRow bool                  // in long form, the current row holds a further figure
	errorCells int                   // the cells of #N/A that were read as blank
}

// newScan gives the builder a figure for each column of numbers that has a role, and a facet for each column that
// has none. The direction and the layer of loans are facets too.
func (b *Builder) newScan() *scan {
	const mostFacets = 64 // each costs time on every row, and a wider table has figures in the rest
	r, columns := b.reading, b.reading.Columns
	for _, use := range columns.Uses {
		if use.Role.Measure != roles.Names {
			b.figures = append(b.figures, figure{Use: use})
		}
	}
	for column, name := range columns.Names {
		unused := columns.Reasons[column] != ""
		needed := column == columns.Column(roles.Direction) || column == columns.Column(roles.Layer)
		if needed || unused && len(b.facets) < mostFacets {
			described := roles.Facet{Header: name, Handle: columns.Handle(column), Chosen: r.Filter.Has(column)}
			b.facets = append(b.facets, &facet{Facet: described, column: column, index: map[string]uint16{}})
		}
	}
	hasIndex := r.Header.Line > 0 && r.Header.Cell(0) == "" && columns.Reasons[0] != ""
	return &scan{Builder: b, header: &r.Header, width: len(r.Header.Cells), hasIndex: hasIndex}
}

// run reads all the remaining rows of the table.
func (s *scan) run() error {
	release := func() { // the table is about to overwrite its text, so names that are waiting must be looked up now
		for i := range s.keys {
			s.keys[i].names.flush()
		}
	}
	if err := s.table.Stream(s.row, release); err != nil {
		return err
	}
	if s.errorCells > 0 {
		s.table.Notef(note.Format, "read %s of #N/A as blank", words.Count(s.errorCells, "cell"))
	}
	s.Kept = s.count
	return s.finish()
}

// regular reports whether a row is so plainly an entry with two names that admit need not look at it.
// Nearly every row of a large list is, so this must be quick. It may be false of any entry.
func (s *scan) regular(r *cells.Row) bool {
	if len(r.Cells) != s.width || r.Shown != nil || len(s.keys) != 2 || s.ofBanks {
		return false
	}
	if s.hasIndex && (r.Cells[0] == "" || r.Cells[0][0] > '9') { // a word in the index may be "Total"
		return false
	}
	left, right := s.keys[0].column, s.keys[1].column
	first, second := r.Cells[left], r.Cells[right]
	if first == "" || second == "" || !r.Kind(left).Plain() || !r.Kind(right).Plain() {
		return false
	}
	const lowest = '0' // below it are the # of errors, the - of blanks and the ' that guards a formula
	differ := first[len(first)-1] != second[len(second)-1] || first != second
	return first[0] >= lowest && second[0] >= lowest && differ && first != s.header.Cells[left]
}

// row makes a record of a row, if it is an entry.
func (s *scan) row(r *cells.Row) error {
	if s.regular(r) {
		if !s.reading.Filter.Keep(r) {
			return nil
		}
		first, second := &s.keys[0], &s.keys[1]
		first.names.number(r.Cells[first.column], r.Line, first.ids.grow())
		second.names.number(r.Cells[second.column], r.Line, second.ids.grow())
		return s.record(r)
	}
	if ok, err := s.admit(r); !ok {
		return err
	}
	for i := range s.keys {
		k := &s.keys[i]
		k.names.number(s.table.Label(r, k.column), r.Line, k.ids.grow())
	}
	return s.record(r)
}

// record reads the facets and the figures of a row whose keys have been read.
func (s *scan) record(r *cells.Row) error {
	if s.count++; s.count > network.MaxLoans {
		return s.table.ErrorAt(r.At(0), "the file is over the limit of %s rows", words.Number(network.MaxLoans))
	}
	s.lines.add(r.Line)
	for _, f := range s.facets {
		if !f.Many {
			f.add(s.table.Label(r, f.column))
		}
	}
	for i := range s.figures {
		f := &s.figures[i]
		value, numbers, further := f.values.grow(), s.numbers, f.Role.Further || s.furtherRow
		if further {
			numbers = s.spare
		}
		switch {
		case numbers.Read(r.Cell(f.Column), r.Kind(f.Column), r.At(f.Column), value) == nil:
		case !further:
			if err := s.oddFigure(numbers, r, f.Use, value); err != nil {
				return err
			}
		case s.doubt == nil: // a fault in a further figure refuses nothing, and only the first is kept
			s.doubt = s.oddFigure(numbers, r, f.Use, value)
		}
	}
	return nil
}

// oddFigure reads a cell that may not be a number. A row that will be left out may hold anything.
func (s *scan) oddFigure(numbers *numeral.Reader, r *cells.Row, use roles.Use, value *float64) error {
	cell := r.Cell(use.Column)
	if numeral.IsBlank(cell) {
		*value, s.errorCells = math.NaN(), s.errorCells+btoi(roles.IsErrorText(cell))
		return nil
	}
	if s.unbounded && roles.IsInfinite(cell) {
		*value = math.Inf(1)
		return nil
	}
	err := s.readNumber(numbers, r, use.Column, use.Role, value)
	if err != nil && slices.ContainsFunc(s.keys, func(k key) bool {
		name := s.table.Label(r, k.column)
		return s.reading.Excludes(name) || s.ofBanks && k.role == roles.Bank && notice.IsTotal(name)
	}) {
		*value, err = math.NaN(), nil
	}
	return err
}

// list reads every row as a record with one amount, which is 1 if there is no column for it.
func (b *Builder) list() error {
	s := b.newScan()
	if err := s.run(); err != nil {
		return err
	}
	if len(b.figures) == 0 || b.figures[0].Role.Further {
		ones := figure{Use: roles.Use{Role: roles.Amount, Column: b.keys[1].column, Factor: 1}}
		b.figures = slices.Insert(b.figures, 0, ones)
		for range b.count {
			*b.figures[0].values.grow() = 1
		}
	}
	money := func(_, figure int) bool { return isMoney(b.figures[figure].Use) }
	return cmp.Or(s.checkBareTotal(), b.convertUnits(money))
}
