package network

// Counterparties is [Degrees] without the list of pairs, which a large network has no room for.
func (n *Network) Counterparties() []int {
	degrees := make([]int, n.Size())
	// Borrowers and their creditors both ascend, so one pass along each list finds the loans that are returned.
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
