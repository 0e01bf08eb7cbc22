package note

import (
	"cmp"
	"slices"
)

// A List is notes in the order in which they were made.
type List []Note

// Add makes a note. The pointer that it returns is valid until the next call.
func (l *List) Add(kind Kind, format string, args ...any) *Note {
	*l = append(slices.Clip(*l), New(kind, format, args...))
	return &(*l)[len(*l)-1]
}

// Has reports whether there is a note of a kind.
func (l List) Has(kind Kind) bool {
	return slices.ContainsFunc(l, func(n Note) bool { return n.Kind == kind })
}

// Tidy returns the notes as a reader should get them: the grave ones first, and nothing said twice.
// What is said alike of two files, with no remedy, becomes one note on both.
func (l List) Tidy() (out List) {
	for _, n := range l.distinct() {
		i := slices.IndexFunc(out, func(o Note) bool {
			return o.Kind == n.Kind && o.Text == n.Text && n.About == nil && len(o.Remedies)+len(n.Remedies)+o.Place.Line+n.Place.Line == 0
		})
		if i < 0 {
			out = append(out, n)
		} else {
			out[i].Place.File += " and " + n.Place.File
		}
	}
	slices.SortStableFunc(out, func(a, b Note) int { return cmp.Compare(b.Gravity, a.Gravity) })
	return out
}

// distinct drops repeats. A note that was passed on as text is the same note as before.
func (l List) distinct() (out List) {
	seen := make(map[string]bool, 2*len(l))
	for _, n := range l {
		if statement, whole := n.Statement(), n.In(Go); !seen[statement] && !seen[whole] {
			out, seen[statement], seen[whole] = append(out, n), true, true
		}
	}
	return out
}

// In returns the tidied notes as sentences.
func (l List) In(v Voice) (sentences []string) {
	for _, n := range l.Tidy() {
		sentences = append(sentences, n.In(v))
	}
	return sentences
}

// A Holder lets a public type carry notes without exporting them: it is embedded under an unexported alias.
type Holder struct{ list List }

func (h *Holder) holder() *Holder { return h }

type carrier[T any] interface {
	*T
	holder() *Holder
}

// Of returns the notes of a frame, or of anything else that embeds a Holder.
func Of[T any, P carrier[T]](p P) List {
	if p == nil {
		return nil
	}
	return slices.Clip(p.holder().list)
}

// Replace returns a copy of a frame, or of anything else that embeds a Holder, with other notes.
func Replace[T any, P carrier[T]](p P, notes List) P {
	out := P(new(*p))
	out.holder().list = notes
	return out
}

// On returns a copy of a frame, or of anything else that embeds a Holder, with more notes.
func On[T any, P carrier[T]](p P, notes ...Note) P {
	if p == nil || len(notes) == 0 {
		return p
	}
	out := P(new(*p))
	out.holder().list = append(Of(p), notes...).distinct()
	return out
}
