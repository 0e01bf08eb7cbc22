package build

import (
	"fmt"
	"math"
	"slices"

	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/read/notice"
	"example.com/systemicrisk/riskkit/internal/read/roles"
)

// exclude drops the records in which any of some keys names a bank that is to be left out.
// It returns the ids of those banks.
func (b *Builder) exclude(noun string, keys ...int) map[int32]bool {
	out, names := map[int32]bool{}, b.keys[keys[0]].names
	var found []string
	for _, name := range b.reading.Exclude {
		if id, ok := names.lookup(name); ok && !out[id] {
			out[id], found = true, append(found, names.name(id))
		}
	}
	if len(out) == 0 {
		return out
	}
	var dropped batch
	for record := range b.count {
		if b.live(record) && slices.ContainsFunc(keys, func(key int) bool { return out[b.id(key, record)] }) {
			b.dropInto(&dropped, record)
		}
	}
	b.excluded = append(b.excluded, found...)
	b.tally("excluded", dropped)
	b.table.Notef(note.LeftOut, "left out %s, with %s", words.List(found), dropped.describe(noun))
	return out
}

// oddities are the records that the user must say what to do with.
type oddities struct{ missing, self, negative batch }

// judgeAmounts deals with the amounts that are missing, negative or lent to oneself. It refuses or drops them, as
// the user has said. An amount that is to be reversed stays negative for now. If signed is set, negative ones are fine.
func (b *Builder) judgeAmounts(noun string, signed bool) error {
	odd := b.dropOddities(signed)
	if err := b.refuse(odd, noun); err != nil {
		return err
	}
	if b.tally("no amount", odd.missing) {
		b.table.NoteAt(b.place(odd.missing.first, 0).Line, note.LeftOut,
			"left out %s without an amount", words.Count(odd.missing.count, noun))
	}
	if b.tally("loan to itself", odd.self) {
		b.table.Notef(note.LeftOut, "left out %s", odd.self.describe("self-loan"))
	}
	if b.reading.Negative == "drop" {
		b.tally("negative", odd.negative)
	}
	b.noteNegative(odd.negative)
	return nil
}

// dropOddities finds the odd records, and drops all but those that are to be reversed.
func (b *Builder) dropOddities(signed bool) (odd oddities) {
	ofLoans := b.keys[0].role == roles.Lender
	for start := 0; start < b.count; start += chunkSize {
		firsts, seconds := b.keys[0].ids.chunk(start), b.keys[len(b.keys)-1].ids.chunk(start)
		for i, amount := range b.figures[0].values.chunk(start) {
			record, toSelf := start+i, ofLoans && firsts[i] == seconds[i]
			switch {
			case amount >= 0 && !toSelf, amount < 0 && signed, !b.live(record):
			case toSelf && (amount == 0 || math.IsNaN(amount)): // it is only the diagonal of a matrix
				b.drop(record)
			case math.IsNaN(amount):
				b.dropInto(&odd.missing, record)
			case toSelf:
				b.dropInto(&odd.self, record)
			case b.reading.Negative == "reverse":
				odd.negative.add(record, amount)
			default:
				b.dropInto(&odd.negative, record)
			}
		}
	}
	return odd
}

func (b *Builder) noteNegative(negative batch) {
	fate := "left out"
	if b.reading.Negative == "reverse" {
		fate = "reversed"
	}
	if negative.count > 0 {
		b.table.Notef(note.LeftOut, "%s %s", fate, negative.describe("negative amount"))
	}
}

// refuse is the refusal of the first sort of oddity that the user has not said what to do with, or nil.
func (b *Builder) refuse(odd oddities, noun string) error {
	c := b.reading.Choices
	others := func(s batch) string {
		if s.count == 1 {
			return ""
		}
		return fmt.Sprintf(" (one of %s)", words.Number(s.count))
	}
	switch {
	case odd.missing.count > 0 && c.Missing != "drop":
		write := "0 if there is none"
		if b.unbounded {
			write = "inf for a price that never moves"
		}
		return b.table.ErrorAt(b.place(odd.missing.first, 0), "the %s has no amount%s; write %s",
			noun, others(odd.missing), write).
			Offer("to leave out the incomplete rows", dropMissing)
	case odd.self.count > 0 && c.SelfLoans != "drop":
		name := b.name(0, odd.self.first)
		refusal := b.table.ErrorAt(b.place(odd.self.first, 0), `%s lends "%s" to itself%s`,
			words.Quote(name), words.Amount(*b.amount(odd.self.first)), others(odd.self)).
			Offer("to leave out what banks lend to themselves", note.Set("self-loans", "drop"))
		if notice.IsAggregate(name) {
			refusal.Offer("if it is no bank", note.Exclude(name)...)
		}
		return refusal
	case odd.negative.count > 0 && (c.Negative == "" || c.Negative == "refuse"):
		refusal := b.table.ErrorAt(b.place(odd.negative.first, 0), `the amount "%s" is negative%s`,
			words.Amount(*b.amount(odd.negative.first)), others(odd.negative))
		if b.unbounded {
			refusal.Text += "; a depth is above 0, or inf for a price that never moves"
			return refusal
		}
		reverse := "to take their signs off"
		if b.keys[0].role == roles.Lender {
			reverse = "to read negative amounts as loans the other way"
		}
		return refusal.Offer("to leave out negative amounts", note.Set("negative", "drop")).
			Offer(reverse, note.Set("negative", "reverse"))
	}
	return nil
}
