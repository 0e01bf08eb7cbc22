package network

// Charge adds to each creditor's loss what a cut on a bank's debt costs it.
func (l *Links) Charge(losses []float64, bank int32, cut float64) {
	creditors := l.CreditorsOf(bank)
	if l.Amounts == nil {
		for _, creditor := range creditors {
			losses[creditor] += cut
		}
		return
	}
	for i, amount := range l.Amounts[l.Offsets[bank]:][:len(creditors)] {
		losses[creditors[i]] += cut * amount
	}
}
