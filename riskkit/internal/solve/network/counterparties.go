package network

// Counterparties is [Degrees] without the list of pairs, which a large network has no room for.
func (n *Network) Counterparties() []int {
	degrees := make([]int, n.Size())
	// Two banks that lend to each other must be counted once. Borrowers come in ascending order, and so does each
	// list of creditors. So the search of a lender's list for the borrower can go on from where it last stopped.
	passed := make([]int32, n.Size())
	for borrower := range int32(n.Size()) {
		for _, lender := range n.CreditorsOf(borrower) {
			back, at := n.CreditorsOf(lender), &passed[lender]
			for int(*at) < len(back) && back[*at] < borrower {
				*at++
			}
			degrees[borrower]++
			if returned := int(*at) < len(back) && back[*at] == borrower; !returned {
				degrees[lender]++
			}
		}
	}
	return degrees
}
