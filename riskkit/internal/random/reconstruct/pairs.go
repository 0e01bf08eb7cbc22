package reconstruct

// A pairSet is a set of pairs of nodes. Each pair has a bit among those of either node, so that all the pairs of one
// node lie together in memory.
type pairSet struct {
	words []uint64
	width int32 // words for each node
}

func newPairSet(nodes int32) pairSet {
	width := (nodes + 63) / 64
	return pairSet{make([]uint64, nodes*width), width}
}

// A nodeSet has a bit for each node.
type nodeSet []uint64

func (s nodeSet) has(node int32) bool { return s[node>>6]>>(node&63)&1 != 0 }

func (s nodeSet) set(node int32, member bool) {
	s[node>>6] = s[node>>6]&^(1<<(node&63)) | uint64(bit(member))<<(node&63)
}

// with returns the nodes that are paired with one.
func (s pairSet) with(node int32) nodeSet { return s.words[node*s.width:][:s.width] }

func (s pairSet) set(u, v int32, member bool) {
	s.with(u).set(v, member)
	s.with(v).set(u, member)
}
