package build

import (
	"slices"
	"strings"

	"example.com/systemicrisk/riskkit/internal/base/lists"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/read/cells"
	"example.com/systemicrisk/riskkit/internal/read/notice"
	"example.com/systemicrisk/riskkit/internal/read/numeral"
	"example.com/systemicrisk/riskkit/internal/read/roles"
)

// admit reports whether a row is an entry. It counts the rows that it passes over, and refuses one that is malformed.
func (s *scan) admit(r *cells.Row) (bool, error) {
	if reason := s.passOver(r); reason != "" {
		s.skip(reason, r.Line, 1)
		if reason == remarkRow {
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
	if s.bareAt.Line == 0 && s.isBareAmount(r) { // checkBareTotal will see whether it is the total
		s.bareAt = r.At(s.figures[0].Column)
		s.skip(totalRow, r.Line, 1)
		return false, s.readNumber(s.numbers, r, s.bareAt.Column, s.figures[0].Role, &s.bareTotal)
	}
	for _, k := range s.keys {
		switch name := s.table.Label(r, k.column); {
		case name == "" && s.reading.Missing == "drop":
			s.skip(namelessRow, r.Line, 1)
			return false, nil
		case name == "" && s.ofBanks: // it may be a total, which shows only when all the rows are read
		default:
			if err := s.checkName(name, r.Kind(k.column), r.At(k.column), k.role); err != nil {
				return false, err
			}
		}
	}
	return true, nil
}

// isBareAmount reports whether a row of a list has an amount and nothing else.
func (s *scan) isBareAmount(r *cells.Row) bool {
	if s.ofBanks || len(s.figures) == 0 || r.Filled() != 1 {
		return false
	}
	return numeral.Is(r.Cell(s.figures[0].Column)) && s.table.Label(r, s.keys[0].column) == ""
}

// passOver returns the reason why a row is no entry, or "" if it may be one.
func (s *scan) passOver(r *cells.Row) string {
	names := make([]string, 0, 2)
	for _, k := range s.keys {
		names = append(names, s.table.Label(r, k.column))
	}
	lacksName := slices.Contains(names, "")
	// A row of totals lacks one of its names, or has the same one twice, as in "Total,Total,120".
	incomplete := lacksName || len(names) == 2 && (names[1] == "-" || names[0] == names[1])
	onlyDashes := func(cell string) bool { return strings.Trim(cell, "-–—") == "" }
	isUsed := func(use roles.Use) bool { return s.table.Label(r, use.Column) != "" }
	switch {
	case s.hasIndex && r.Cell(0) > ":" && notice.IsTotal(r.Cell(0)):
		// pandas puts "Total" in its index, and fills the whole row with sums, even of the banks' numbers.
		// Comparing with the character after the digits spares a numbered index the slower test.
		return totalRow
	case roles.IsRemark(r, s.width), lacksName && lists.All(r.Cells, onlyDashes):
		return remarkRow
	case s.repeatsHeader(r):
		return headerRow
	case incomplete && slices.ContainsFunc(r.Cells, notice.LooksLikeTotal):
		return totalRow
	case len(s.keys) > 0 && !slices.ContainsFunc(s.reading.Columns.Uses, isUsed):
		return asideRow
	}
	return ""
}

// repeatsHeader reports whether a row is the header again, as where files were joined end to end.
func (s *scan) repeatsHeader(r *cells.Row) bool {
	same := s.header.Line > 0 && len(r.Cells) >= s.width && slices.Equal(r.Cells[:s.width], s.header.Cells)
	return same && slices.ContainsFunc(r.Cells, numeral.IsText)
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
	return s.table.ErrorAt(s.bareAt, `the amount "%s" has no %s, and is not the total of the others`,
		words.Amount(s.bareTotal), s.keys[0].role.Name).
		Offer("to leave out the incomplete rows", dropMissing)
}
