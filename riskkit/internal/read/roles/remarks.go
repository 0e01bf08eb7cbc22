package roles

import (
	"slices"
	"strings"

	"example.com/systemicrisk/riskkit/internal/base/pattern"
	"example.com/systemicrisk/riskkit/internal/read/cells"
)

// remark matches the start of a comment or a footnote.
var remark = pattern.Lazy(`(?i)^(#|%|//|\*|©|\(?\d+ rows?\b|` +
	`(sources?|notes?|units?|quelle|generated|exported|printed|last updated|end of)\b)`)

// IsRemark reports whether a row is a comment or a footnote, given the width of its table, or 0 if that is not known.
// A bank's name may start as a remark does, so the row must also lack the shape of an entry.
func IsRemark(r *cells.Row, width int) bool {
	first := r.First()
	if width > 0 && len(r.Cells) > width && (first == "#" || first == "%") {
		return true // where spaces separate the cells, a comment falls apart into its words
	}
	return (r.Filled() == 1 || len(r.Cells) < width) && remark().MatchString(first) && !IsErrorText(first)
}

// isComment reports whether a row starts with # or %, whatever its shape.
func isComment(r *cells.Row) bool {
	return strings.IndexAny(r.First(), "#%") == 0 && !IsErrorText(r.First())
}

// IsErrorText reports whether a cell is what a spreadsheet shows for a formula that failed.
func IsErrorText(cell string) bool {
	return len(cell) > 2 && cell[0] == '#' && errorText().MatchString(cell)
}

// errorText matches #N/A, #REF! and the like. Spreadsheets translate their errors, but keep their shape.
var errorText = pattern.Lazy(`^#(N/[ABD]|NV|I/T|Н/Д|[¡¿]?\p{Lu}{3,}(/0)?[!?])$`)

// IsInfinite reports whether a cell says that an amount has no limit.
func IsInfinite(cell string) bool {
	return slices.Contains([]string{"inf", "infinity", "∞"}, strings.TrimPrefix(strings.ToLower(cell), "+"))
}
