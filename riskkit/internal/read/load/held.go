package load

import (
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/read/build"
	"example.com/systemicrisk/riskkit/internal/read/roles"
	"example.com/systemicrisk/riskkit/internal/solve/network"
	"example.com/systemicrisk/riskkit/model"
)

// A held table has been read, but only a network shows whether it was read rightly. So its advice,
// and even its refusal, wait until it is applied to one.
type held[T any] struct {
	in    Input
	job   job[T]
	first attempt[T]

	// Explorers apply a table thousands of times, so the tried notes are kept, with the network that they are for.
	lock   sync.Mutex
	forNet *network.Network
	notes  note.List
}

func (h *held[T]) read(in Input, j job[T]) (err error) {
	in.Nodes = true
	if in.Reader, err = Hold(in); err == nil {
		h.in, _ = in.prepared(j.name)
		h.job, h.first = j, j.run(h.in)
	}
	return err
}

// advise applies the table to a network, and returns its notes and its refusal with their advice tried. It calls apply
// for the first reading, and then for that of each trial. Apply must bring the outcome up to date.
func (h *held[T]) advise(net *network.Network, apply func(a attempt[T], first bool, o *outcome)) (note.List, error) {
	complete := func(a attempt[T], first bool) outcome {
		if a.err == nil {
			apply(a, first, &a.outcome)
		}
		return a.outcome
	}
	o := complete(h.first, true)
	h.lock.Lock()
	defer h.lock.Unlock()
	if o.err != nil || h.forNet != net || net == nil || len(o.notes) != len(h.notes) {
		h.notes, o.err = advise(h.in, o, func(other Input) outcome { return complete(h.job.run(other), false) })
		h.forNet = net
		if o.err != nil {
			h.forNet = nil
		}
	}
	report := h.first.Report
	report.banks = o.left.Banks
	h.in.report(report, h.notes)
	return slices.Clip(h.notes), o.err
}

// Banks are balance sheets that can be applied to any number of networks, at once.
type Banks struct{ held[*build.Banks] }

// ReadBanks reads balance sheets in any form. It fails only if there is nothing to read: other faults show in Apply.
func ReadBanks(in Input) (*Banks, error) {
	b := &Banks{}
	return b, b.read(in, job[*build.Banks]{"banks", ofLoans + " negative", roles.Sheets, (*build.Builder).Banks})
}

// Apply completes the sheets with the loans of a network.
func (b *Banks) Apply(net *network.Network, p model.Params) (out Sheets, err error) {
	notes, err := b.advise(net, func(a attempt[*build.Banks], first bool, o *outcome) {
		net, date := net, a.input.loanDate
		if own := b.dateToMatch(a, net); date == "" && own != "" {
			date, o.also = own, []note.Change{net.Origin.Where(own)}
		}
		if date != "" {
			if net, o.err = net.Origin.OfDate(date); o.err != nil {
				return
			}
		}
		sheets, err := a.result.Apply(net, p)
		o.whole.Banks, o.whole.Lent = max(o.whole.Banks, net.Size()), floats.Sum(net.Lent)
		if o.err = err; err == nil {
			o.notes, o.left.Banks, o.left.Lent = sheets.Notes, sheets.Net.Size(), floats.Sum(sheets.Net.Lent)
		}
		if first {
			out = sheets
		}
	})
	out.Notes, out.Further.Err = notes, named(out.Further.Err, b.in.Name)
	return out, err
}

// A LossTable can be applied to any number of networks, at once.
type LossTable struct{ held[*build.LossTable] }

// ReadLosses reads what some banks lose of their external assets. As with [ReadBanks], faults show in Apply.
func ReadLosses(in Input) (*LossTable, error) {
	l := &LossTable{}
	return l, l.read(in, job[*build.LossTable]{
		"losses", ofLoans + " match-by-order", roles.Losses, (*build.Builder).LossTable,
	})
}

// Apply gives each bank of a network its loss. If the network is nil, the table is only checked.
func (l *LossTable) Apply(net *network.Network) (out build.Losses, err error) {
	notes, err := l.advise(net, func(a attempt[*build.LossTable], first bool, o *outcome) {
		losses, err := a.result.Apply(net)
		o.notes, o.err = losses.Notes, err
		if first {
			out = losses
		}
	})
	out.Notes = notes
	return out, err
}

// dateToMatch returns the date of the sheets in a trial, if its remedy picked that date and the loans can be read for
// it too. The remedy should then pick it for both files. Otherwise it returns "".
func (b *Banks) dateToMatch(trial attempt[*build.Banks], net *network.Network) string {
	dates := trial.result.Dates()
	picked := len(dates) == 1 && len(trial.input.Where) > len(b.in.Where)
	if picked && net.Origin.OfDate != nil && slices.Contains(net.Origin.Dates, dates[0]) {
		return dates[0]
	}
	return ""
}
