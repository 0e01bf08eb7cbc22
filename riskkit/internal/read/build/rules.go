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

// exclude drops the records in which some keys name a bank that is to be left out, and returns those banks.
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
			dropped.add(record, *b.amount(record))
			b.drop(record)
		}
	}
	b.excluded = append(b.excluded, found...)
	b.tally("excluded", dropped)
	b.table.Notef(note.LeftOut, "left out %s, with %s", words.List(found), dropped.describe(noun))
	return out
}

// oddities are the records that the user must say what to do with.
type oddities struct{ missing, self, negative batch }

// judgeAmounts refuses or drops what is missing, negative or lent to oneself, as
// the user has said. An amount that is to be reversed stays negative for now.
func (b *Builder) judgeAmounts(noun string, signed bool) error {
	var odd oddities
	ofLoans := b.keys[0].role == roles.Lender
	for start := 0; start < b.count; start += 1 << chunkBits {
		firsts, seconds := b.keys[0].ids.chunks[start>>chunkBits], b.keys[len(b.keys)-1].ids.chunks[start>>chunkBits]
		for i, amount := range b.figures[0].values.chunks[start>>chunkBits][:min(1<<chunkBits, b.count-start)] {
			record, toSelf := start+i, ofLoans && firsts[i] == seconds[i]
			switch {
			case amount >= 0 && !toSelf, amount < 0 && signed, !b.live(record):
				continue
			case toSelf && (amount == 0 || math.IsNaN(amount)):
			case math.IsNaN(amount):
				odd.missing.add(record, 0)
			case toSelf:
				odd.self.add(record, amount)
			default:
				if odd.negative.add(record, amount); b.reading.Negative == "reverse" {
					continue
				}
			}
			b.drop(record)
		}
	}
	if err := b.refuse(odd, noun); err != nil {
		return err
	}
	if b.tally("no amount", odd.missing); odd.missing.count > 0 {
		b.table.NoteAt(b.place(odd.missing.first, 0).Line, note.LeftOut, "left out %s without an amount", words.Count(odd.missing.count, noun))
	}
	if b.tally("loan to itself", odd.self); odd.self.count > 0 {
		b.table.Notef(note.LeftOut, "left out %s", odd.self.describe("self-loan"))
	}
	if b.noteNegative(odd.negative); b.reading.Negative == "drop" {
		b.tally("negative", odd.negative)
	}
	return nil
}

func (b *Builder) noteNegative(negative batch) {
	if negative.count > 0 {
		b.table.Notef(note.LeftOut, "%s %s", map[string]string{"drop": "left out", "reverse": "reversed"}[b.reading.Negative], negative.describe("negative amount"))
	}
}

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
		return b.table.ErrorAt(b.place(odd.missing.first, 0), "the %s has no amount%s; write %s", noun, others(odd.missing), write).Offer("to leave out the incomplete rows", dropMissing)
	case odd.self.count > 0 && c.SelfLoans != "drop":
		name := b.name(0, odd.self.first)
		refusal := b.table.ErrorAt(b.place(odd.self.first, 0), `%s lends "%s" to itself%s`, words.Quote(name), words.Amount(*b.amount(odd.self.first)), others(odd.self)).
			Offer("to leave out what banks lend to themselves", note.Set("self-loans", "drop"))
		if notice.IsAggregate(name) {
			refusal.Offer("if it is no bank", note.Exclude(name)...)
		}
		return refusal
	case odd.negative.count > 0 && (c.Negative == "" || c.Negative == "refuse"):
		refusal := b.table.ErrorAt(b.place(odd.negative.first, 0), `the amount "%s" is negative%s`, words.Amount(*b.amount(odd.negative.first)), others(odd.negative))
		if b.unbounded {
			refusal.Text += "; a depth is above 0, or inf for a price that never moves"
			return refusal
		}
		reverse := "to take their signs off"
		if b.keys[0].role == roles.Lender {
			reverse = "to read negative amounts as loans the other way"
		}
		return refusal.Offer("to leave out negative amounts", note.Set("negative", "drop")).Offer(reverse, note.Set("negative", "reverse"))
	}
	return nil
}
