package load

import (
	"cmp"
	"slices"
	"strings"

	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/pattern"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/read/roles"
)

// Flags returns the flags that repeat the reading, with each guess spelt out.
// It is "" if the reading did not get far enough.
func (r *Report) Flags() string {
	if r.tally == nil {
		return ""
	}
	t, in := r.table, r.input.With(r.columns()...)
	in.Worksheet = t.Worksheet
	if !strings.HasPrefix(t.Encoding, "utf-") {
		in.Encoding = t.Encoding
	}
	if !strings.HasPrefix(t.Separator, "'") { // one in quotes came from a "sep=" line, and no flag has a name for it
		in.Separator = t.Separator
	}
	if t.Delimited() {
		in.Decimal = r.tally.Decimal
	}
	if m := r.reading.Matrix; m != nil {
		in.Labels = m.Labels
	}
	flags := "--" + in.Name + " " + words.Shell(cmp.Or(in.Path, "FILE"))
	for _, c := range in.changes() {
		flag := note.Changes(in.Name, []note.Change{c}, note.Flags)
		if c.Setting == "encoding" || c.Setting == "separator" || c.Setting == "decimal" { // for this file alone
			flag = "--" + in.Name + flag[1:]
		}
		flags += " " + flag
	}
	// Single quotes come through CSV unchanged, so that the flags can be copied from it.
	return quotedWord().ReplaceAllStringFunc(flags, func(word string) string {
		if word[0] != '"' || strings.Contains(word, "'") {
			return word
		}
		return "'" + word[1:len(word)-1] + "'"
	})
}

var quotedWord = pattern.Lazy(`\\'|'[^']*'|"[^"]*"`)

// columns names the column of each role. A figure that is a sum of columns is left to be found again.
func (r *Report) columns() (changes []note.Change) {
	reading := r.reading
	for _, a := range []roles.Assignment{reading.Columns, reading.Items} {
		for _, use := range a.Uses {
			summed := slices.ContainsFunc(a.Uses, func(other roles.Use) bool {
				return other.Role == use.Role && other.Column != use.Column
			})
			if use.Role != roles.Direction && !summed &&
				(reading.Layout != roles.Wide || use.Role.Measure == roles.Names) {
				changes = append(changes, use.Role.Given(a.Handle(use.Column)))
			}
		}
	}
	if reading.Columns.Has(roles.Lender) && !reading.Columns.Has(roles.Amount) {
		changes = append(changes, roles.Amount.Given(roles.None))
	}
	return changes
}
