package build

import (
	"cmp"
	"math"
	"slices"
	"strings"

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
	wanted     func(*cells.Row) bool // of the rows that the filter keeps; may be nil
	bareTotal  float64               // an amount on a row of its own
	bareAt     cells.Place
	furtherRow bool // in long form, the row holds a further figure
	errorCells int  // #N/A, read as blank
}

// newScan gives the builder a figure for each column of numbers, and a facet for each that is no key either.
func (b *Builder) newScan() *scan {
	const mostFacets = 64
	r := b.reading
	for _, use := range r.Columns.Uses {
		if use.Role.Measure != roles.Names {
			b.figures = append(b.figures, figure{Use: use})
		}
	}
	for column, name := range r.Columns.Names {
		if r.Columns.Reasons[column] != "" && len(b.facets) < mostFacets || column == r.Columns.Column(roles.Direction) || column == r.Columns.Column(roles.Layer) {
			b.facets = append(b.facets, &facet{Facet: roles.Facet{Header: name, Handle: r.Columns.Handle(column), Chosen: r.Filter.Has(column)}, column: column, index: map[string]uint16{}})
		}
	}
	return &scan{Builder: b, header: &r.Header, width: len(r.Header.Cells), hasIndex: r.Header.Line > 0 && r.Header.Cell(0) == "" && r.Columns.Reasons[0] != ""}
}

func (s *scan) run() error {
	release := func() {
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

// regular is the quick test that nearly every row of a large list passes.
func (s *scan) regular(r *cells.Row) bool {
	if len(r.Cells) != s.width || r.Shown != nil || len(s.keys) != 2 || s.ofBanks || s.hasIndex && (r.Cells[0] == "" || r.Cells[0][0] > '9') {
		return false
	}
	first, second := r.Cells[s.keys[0].column], r.Cells[s.keys[1].column]
	const lowest = '0' // below it are the marks of errors, dashes and guards
	return r.Kind(s.keys[0].column).Plain() && r.Kind(s.keys[1].column).Plain() && first != "" && second != "" && first[0] >= lowest && second[0] >= lowest &&
		(first[len(first)-1] != second[len(second)-1] || first != second) && first != s.header.Cells[s.keys[0].column]
}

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

// record reads the rest of a row whose keys have been read.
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
		value, numbers := f.values.grow(), s.numbers
		if f.Role.Further || s.furtherRow {
			numbers = s.spare
		}
		if numbers.Read(r.Cell(f.Column), r.Kind(f.Column), r.At(f.Column), value) == nil || numbers == s.spare && s.doubt != nil {
			continue
		}
		if err := s.oddFigure(numbers, r, f.Use, value); numbers == s.spare {
			s.doubt = err
		} else if err != nil {
			return err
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

// admit reports whether a row is an entry, and counts it if it is passed over.
func (s *scan) admit(r *cells.Row) (bool, error) {
	if reason := s.passOver(r); reason != "" {
		if s.skip(reason, r.Line, 1); reason == remarkRow {
			s.Unit = s.Unit.Or(roles.FootnoteUnit(strings.TrimSpace(strings.Join(r.Cells, " "))))
		}
		return false, nil
	}
	if err := s.table.CheckWidth(r, s.width); err != nil && (!s.ofBanks || !notice.IsTotal(r.First())) {
		return false, err
	}
	if !s.reading.Filter.Keep(r) || s.wanted != nil && !s.wanted(r) {
		return false, nil
	}
	if !s.ofBanks && len(s.figures) > 0 && s.bareAt.Line == 0 && r.Filled() == 1 && numeral.Is(r.Cell(s.figures[0].Column)) && s.table.Label(r, s.keys[0].column) == "" {
		s.bareAt = r.At(s.figures[0].Column)
		s.skip(totalRow, r.Line, 1)
		return false, s.readNumber(s.numbers, r, s.bareAt.Column, s.figures[0].Role, &s.bareTotal)
	}
	for _, k := range s.keys {
		name := s.table.Label(r, k.column)
		if name == "" && s.reading.Missing == "drop" {
			s.skip(namelessRow, r.Line, 1)
			return false, nil
		}
		if err := s.checkName(name, r.Kind(k.column), r.At(k.column), k.role); err != nil && (name != "" || !s.ofBanks) {
			return false, err
		}
	}
	return true, nil
}

func (s *scan) passOver(r *cells.Row) string {
	names := make([]string, 0, 2)
	for _, k := range s.keys {
		names = append(names, s.table.Label(r, k.column))
	}
	// A total lacks one of its names, or has the same twice.
	incomplete := slices.Contains(names, "") || len(names) == 2 && (names[1] == "-" || names[0] == names[1])
	switch {
	case s.hasIndex && r.Cell(0) > ":" && notice.IsTotal(r.Cell(0)): // pandas adds up the banks' numbers too
		return totalRow
	case roles.IsRemark(r, s.width), slices.Contains(names, "") && !slices.ContainsFunc(r.Cells, func(cell string) bool { return strings.Trim(cell, "-–—") != "" }):
		return remarkRow
	case s.header.Line > 0 && len(r.Cells) >= s.width && slices.Equal(r.Cells[:s.width], s.header.Cells) && slices.ContainsFunc(r.Cells, numeral.IsText):
		return headerRow
	case incomplete && slices.ContainsFunc(r.Cells, notice.LooksLikeTotal):
		return totalRow
	case !slices.ContainsFunc(s.reading.Columns.Uses, func(use roles.Use) bool { return s.table.Label(r, use.Column) != "" }) && len(s.keys) > 0:
		return asideRow
	}
	return ""
}

// checkBareTotal refuses an amount without names, unless it is the sum of the others.
func (s *scan) checkBareTotal() error {
	if s.bareAt.Line == 0 {
		return nil
	}
	var all batch
	for i := range s.count {
		all.add(i, *s.amount(i))
	}
	if near(s.bareTotal, all.sum) || s.reading.Missing == "drop" {
		return nil
	}
	return s.table.ErrorAt(s.bareAt, `the amount "%s" has no %s, and is not the total of the others`, words.Amount(s.bareTotal), s.keys[0].role.Name).
		Offer("to leave out the incomplete rows", dropMissing)
}

// list reads every row as a record with one amount, which is 1 if there is no column for it.
func (b *Builder) list() error {
	s := b.newScan()
	if err := s.run(); err != nil {
		return err
	}
	if len(b.figures) == 0 || b.figures[0].Role.Further {
		b.figures = slices.Insert(b.figures, 0, figure{Use: roles.Use{Role: roles.Amount, Column: b.keys[1].column, Factor: 1}})
		for range b.count {
			*b.figures[0].values.grow() = 1
		}
	}
	return cmp.Or(s.checkBareTotal(), b.convertUnits(func(_, figure int) bool { return isMoney(b.figures[figure].Use) }))
}
