package note

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"testing"
)

func TestRemediesInBothVoices(t *testing.T) {
	refusal := Errorf(Place{"f.csv", 2, 3}, "it ends: %w", io.EOF).
		Offer("to go on", append([]Change{Set("self-loans", "drop"), Set("scale", "1000"), Set("reciprocal", ""), Column("capital", "Own funds")}, Exclude("A", "B")...)...).
		Choose("to keep one", Where("year", "2030"), Where("year", "2031"))
	refusal.Input = "known"
	err := fmt.Errorf("while reading: %w", refusal)
	for voice, want := range map[Voice]string{
		Flags: `pass --known-self-loans drop --known-scale 1000 --known-reciprocal --known-column "capital=Own funds" --exclude A --exclude B; ` +
			`to keep one, pass --known-where year=2030, or --known-where year=2031`,
		Go: `use known.SelfLoans = "drop" and known.Scale = 1000 and known.Reciprocal = true and known.Column("capital", "Own funds").Exclude("A", "B"); ` +
			`to keep one, use known.Where("year", "2030"), or known.Where("year", "2031")`,
	} {
		if got := Spell(err, voice); got != "while reading: f.csv, line 2, column 3: it ends: EOF; to go on, "+want || !errors.Is(err, io.EOF) {
			t.Errorf("got %s", got)
		}
	}
}

func TestGraveNotesComeFirstAndNothingIsSaidTwice(t *testing.T) {
	var notes List
	notes.Add(Ignored, "ignored a column").Place.File = "a.csv"
	notes.Add(Guessed, "A guess.")
	notes.Add(Ignored, "ignored a column").Place.File = "b.csv"
	notes.Add(Dates, "Two dates.")
	notes.Add(Plain, "A guess.")
	if got := notes.In(Go); !slices.Equal(got, []string{"Two dates.", "A guess.", "a.csv and b.csv: ignored a column."}) {
		t.Errorf("got %q", got)
	}
}
