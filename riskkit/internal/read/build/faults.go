package build

import (
	"cmp"

	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/read/cells"
	"example.com/systemicrisk/riskkit/internal/solve/network"
)

// faults collects the banks that have one sort of fault, so that all are refused at once.
type faults struct {
	first *note.Note
	banks []string
}

func (f *faults) add(bank string, refusal *note.Note) {
	f.first = cmp.Or(f.first, refusal)
	if len(f.banks) == 0 || f.banks[len(f.banks)-1] != bank {
		f.banks = append(f.banks, bank)
	}
}

// find returns the number of a bank in a network. If the network has no such bank, that is a fault.
func (f *faults) find(t *cells.Table, net *network.Network, name string, at cells.Place) int32 {
	bank, ok := net.Lookup(name)
	if !ok && f.first == nil {
		_, err := net.Find(name)
		f.first = t.ErrorAt(at, "%w", err)
	}
	if !ok {
		f.add(name, nil)
	}
	return bank
}

// refusal describes the first fault, and names the other banks.
func (f *faults) refusal() *note.Note {
	if len(f.banks) > 1 {
		f.first.Text += "; the same goes for " + words.List(f.banks[1:])
	}
	return f.first
}

// withoutThem is the refusal that offers to leave the banks out, or nil if there are none.
func (f *faults) withoutThem() error {
	if f.first == nil {
		return nil
	}
	purpose := "to go without those banks"
	if len(f.banks) == 1 {
		purpose = "to go without that bank"
	}
	return f.refusal().Offer(purpose, note.Exclude(f.banks...)...)
}
