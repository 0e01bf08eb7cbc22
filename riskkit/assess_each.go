package riskkit

import (
	"context"
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"

	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/read/roles"
)

// subjects reads and tests the files once for each value of a column, or for each of the last few.
func subjects(ctx context.Context, p Params, files Files, s settings, column string, last int) ([]*subject, error) {
	values, parts, err := files.split(column)
	if err != nil {
		return nil, err
	}
	s = maps.Clone(s)
	ForEach(column).apply(s)
	var all []*subject
	for i := max(0, len(parts)-last); i < len(parts); i++ {
		part, err := newSubject(ctx, p, parts[i], s)
		if err != nil {
			return nil, fmt.Errorf("for %s %s: %w", column, words.Quote(values[i]), err)
		}
		part.value, all = values[i], append(all, part)
	}
	return all, nil
}

// as returns a subject's main test as one of several that are compared.
func (s *subject) as(kind string) *test {
	t := *s.main
	t.kind, t.name = kind, s.value
	return &t
}

// chooseAmong tests each value of the column that ForEach names, and makes one of them the subject.
func (a *assessor) chooseAmong(ctx context.Context, p Params, files Files, s settings) error {
	column := forEachSetting.in(s)
	all, err := subjects(ctx, p, files, s, column, math.MaxInt)
	if err != nil {
		return err
	}
	kind := "date"
	if a.subject = all[len(all)-1]; slices.ContainsFunc(all, func(s *subject) bool { return !isPeriod(s.value) }) {
		kind, a.subject = "part", slices.MaxFunc(all, func(x, y *subject) int { return compareWorst(x.main, y.main) })
	}
	notes := labelled(of(all, func(s *subject) note.List { return s.notes }), of(all, func(s *subject) string { return s.value }))
	a.tests, a.notes = of(all, func(s *subject) *test { return s.as(kind) }), notes
	return nil
}

// numberedPeriod matches a part of a year that does not name the year, such as Q3.
var numberedPeriod = regexp.MustCompile(`^(?i:q[1-4]|h[12])$`)

func isPeriod(value string) bool { return roles.IsDate(value) || numberedPeriod.MatchString(value) }

// datesAlone tests the latest few dates one by one, if the files add up several. The note that warns of that offers to
// keep one date, and so names the column.
func (a *assessor) datesAlone(ctx context.Context) error {
	const latest = 4
	for _, n := range a.notes {
		if n.Kind != note.Dates || len(n.Remedies) == 0 || n.Remedies[0].Changes[0].Setting != "where" ||
			forEachSetting.given(a.asked) {
			continue
		}
		// A date that cannot be read alone is no reason to refuse the report, and the note still stands.
		alone, _ := subjects(ctx, a.Params, a.files, a.asked, n.Remedies[0].Changes[0].Name, latest)
		if len(alone) > 1 {
			a.tests = append(a.tests, of(alone, func(s *subject) *test { return s.as("alone") })...)
		}
		break
	}
	return ctx.Err()
}
