package cells

import (
	"fmt"

	"example.com/systemicrisk/riskkit/internal/base/note"
)

// locate gives a place as the file has it. A column of -1 stands for the whole line.
func (t *Table) locate(at Place) note.Place {
	switch {
	case t.Given != nil: // the file has lines, but no columns
		at.Column = -1
	case t.Turned && at.Line > 0:
		at = Place{max(at.Column, 0) + t.firstLine, at.Line - 1}
	}
	return note.Place{File: t.Name, Line: at.Line, Column: at.Column + 1}
}

// Line names a row as the file has it.
func (t *Table) Line(line int) string {
	if t.Turned {
		return fmt.Sprint("column ", line)
	}
	return fmt.Sprint("line ", line)
}

// ErrorAt returns a refusal that names the table and a place in it.
func (t *Table) ErrorAt(at Place, format string, args ...any) *note.Note {
	return note.Errorf(t.locate(at), format, args...)
}

// Errorf returns a refusal that names the table.
func (t *Table) Errorf(format string, args ...any) *note.Note {
	return t.ErrorAt(Place{}, format, args...)
}

// Notef adds a note that names the table.
func (t *Table) Notef(kind note.Kind, format string, args ...any) *note.Note {
	return t.NoteAt(0, kind, format, args...)
}

// NoteAt adds a note that names the table, and the first line that it concerns.
func (t *Table) NoteAt(line int, kind note.Kind, format string, args ...any) *note.Note {
	n := t.Notes.Add(kind, format, args...)
	n.Place = t.locate(Place{line, -1})
	return n
}
