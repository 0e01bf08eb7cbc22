// Package note holds what riskkit tells a user besides a result: what it assumed, left out or
// doubts, and why it refuses a file. Code goes by a note's fields, and never by its English.
package note

import (
	"errors"
	"fmt"
	"strings"
)

// A Kind is what a note is about.
type Kind uint8

// The kinds of note.
const (
	Plain         Kind = iota // anything else, such as a user's own note
	Format                    // how a file was read, where nothing in it spoke against that
	Guessed                   // a choice among readings that the user may want to overrule
	Ignored                   // columns or items that play no part
	LeftOut                   // rows or banks that were dropped
	AddedUp                   // rows that were added together
	Unused                    // a setting that has no effect
	Reconstructed             // the loans come from totals, and were not observed
	Assumed                   // a figure that no file gave
	Dates                     // figures of different dates were used together
	Units                     // amounts may be in different units
	NoMoney                   // what was read as an amount may be a rate, a date or a code
	Overlap                   // amounts may count twice, or in the wrong direction
	Names                     // two names may be one thing, or a name may be no bank
	Damaged                   // the file may not hold what its author saw
	FailedAtStart             // some banks fail without any shock
	Profit                    // the profit of the paper's model saves a bank
)

// A Gravity says how much a note matters to the result.
type Gravity uint8

// The gravities.
const (
	Minor   Gravity = iota // it is for the record
	Notable                // the user should check it once
	Grave                  // if it is as it seems, the result is wrong or rests on it
)

// gravity is that of a note of this kind, unless its author knows better.
func (k Kind) gravity() Gravity {
	switch k {
	case Plain, Format, Ignored:
		return Minor
	case Guessed, LeftOut, AddedUp, Unused:
		return Notable
	}
	return Grave
}

// A Place is where in a file something stands. Lines and columns count from 1, and 0 means none.
type Place struct {
	File         string
	Line, Column int
}

func (p Place) String() string {
	parts := []string{p.File}
	if p.Line > 0 {
		parts = append(parts, fmt.Sprint("line ", p.Line))
	}
	if p.Line > 0 && p.Column > 0 {
		parts = append(parts, fmt.Sprint("column ", p.Column))
	}
	return strings.TrimPrefix(strings.Join(parts, ", "), ", ")
}

// A Note is one thing to tell the user. A pointer to one is an error, so that a refusal has a place and remedies too.
type Note struct {
	Kind     Kind
	Gravity  Gravity
	Place    Place
	Text     string   // a sentence; after a place, it starts in lower case and has no full stop
	About    []Change // settings that are the subject of the text, and stand before it
	Remedies []Remedy
	Input    string // what the file is for, such as "loans" or "banks", which also names its flags

	cause error
}

// New makes a note with the usual gravity of its kind. The format may wrap an error with %w.
func New(kind Kind, format string, args ...any) Note {
	err := fmt.Errorf(format, args...)
	return Note{Kind: kind, Gravity: kind.gravity(), Text: err.Error(), cause: errors.Unwrap(err)}
}

// Errorf makes a refusal.
func Errorf(at Place, format string, args ...any) *Note {
	n := New(Plain, format, args...)
	n.Gravity, n.Place = Grave, at
	return &n
}

// Concerning puts some settings in front of the text, as its subject: "--volatility" before "does not apply".
func (n *Note) Concerning(settings ...Change) *Note {
	n.About = settings
	return n
}

// Weigh sets the gravity.
func (n *Note) Weigh(g Gravity) *Note {
	n.Gravity = g
	return n
}

// A Voice says how a remedy is written: as Go for a caller of the library, or as flags for a user of the command.
type Voice bool

// The voices.
const (
	Go    Voice = false
	Flags Voice = true
)

// Statement is the note without its remedies.
func (n Note) Statement() string { return n.statement(Flags) }

func (n Note) statement(v Voice) string {
	text := n.Text
	if n.About != nil {
		text = Changes(n.Input, n.About, v) + " " + text
	}
	if at := n.Place.String(); at != "" {
		return at + ": " + text
	}
	return text
}

// In returns the whole note as a sentence.
func (n Note) In(v Voice) string {
	if n.Place.File == "" && len(n.Remedies) == 0 {
		return n.statement(v)
	}
	return n.withAdvice(v) + "."
}

func (n Note) withAdvice(v Voice) string {
	if len(n.Remedies) == 0 {
		return n.statement(v)
	}
	return strings.TrimSuffix(n.statement(v), ".") + "; " + n.Advice(v)
}

func (n *Note) Error() string { return n.withAdvice(Go) }
func (n *Note) Unwrap() error { return n.cause }

// Spell returns the message of an error. If the error wraps a refusal, that refusal's remedies are written in the given
// voice.
func Spell(err error, v Voice) string {
	if n, ok := errors.AsType[*Note](err); ok {
		return strings.Replace(err.Error(), n.Error(), n.withAdvice(v), 1)
	}
	return err.Error()
}
