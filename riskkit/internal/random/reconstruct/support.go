package reconstruct

// A support is a set of loans as a graph on two sides. Of n banks, bank i is
// node i as a lender and node n+i as a borrower. Adding, removing and finding a
// loan take constant time, and so does choosing one of a node's loans.
type support struct {
	n        int32
	cells    []cell    // lender by borrower
	partners [][]int32 // of each node, in no order
}

// supportBytes is the memory of a support for each pair of banks, at most.
const supportBytes = 16 + 2*8

type cell struct {
	amount float64
	// slot is where the loan stands among the partners of its lender and of its
	// borrower, from 1. It is 0 if there is no loan.
	slot [2]int32
}

func (c *cell) present() bool { return c.slot[0] > 0 }

func newSupport(n int32) *support {
	return &support{n: n, cells: make([]cell, n*n), partners: make([][]int32, 2*n)}
}

// index numbers the pair of two nodes on opposite sides, given in either order.
func index(n, u, v int32) int32 { return min(u, v)*n + max(u, v) - n }

func (s *support) cell(u, v int32) *cell { return &s.cells[index(s.n, u, v)] }

// link makes a pair a loan, if it is not one yet.
func (s *support) link(u, v int32) *cell {
	c := s.cell(u, v)
	if !c.present() {
		u, v = min(u, v), max(u, v)
		s.partners[u], s.partners[v] = append(s.partners[u], v), append(s.partners[v], u)
		c.slot = [2]int32{int32(len(s.partners[u])), int32(len(s.partners[v]))}
	}
	return c
}

func (s *support) unlink(u, v int32) {
	c := s.cell(u, v)
	for side, node := range [2]int32{min(u, v), max(u, v)} {
		partners, slot := s.partners[node], c.slot[side]
		last := partners[len(partners)-1]
		partners[slot-1], s.cell(node, last).slot[side] = last, slot
		s.partners[node] = partners[:len(partners)-1]
	}
	*c = cell{}
}

// sum adds up a node's loans.
func (s *support) sum(node int32) (sum float64) {
	for _, partner := range s.partners[node] {
		sum += s.cell(node, partner).amount
	}
	return sum
}
