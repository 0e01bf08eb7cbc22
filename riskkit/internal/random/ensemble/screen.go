package ensemble

import (
	"math"
	"slices"
	"unsafe"

	"example.com/systemicrisk/riskkit/internal/base/memory"
	"example.com/systemicrisk/riskkit/internal/solve/network"
	"example.com/systemicrisk/riskkit/model"
)

// A screen counts the failures after most shocks to a network at once, in a few passes over its links. It is for
// reciprocal unit loans, on which a bank's degree decides how much it can lose. Amounts here are shares of one loan.
//
// A bank is small if the default of one debtor fells it. A shock's victims are the small creditors of the shocked
// bank. They certainly fail, and usually no other bank does. The screen tries to prove that, and leaves the shocks for
// which it cannot to the solver. Each victim leaves a part of its own debts unpaid, its cut, which can go three ways:
//
//   - To another victim, whose cut then rises. A shock's rise is a bound on the sum of all such increases.
//   - To a creditor of the shocked bank that is not small, but has already lost one loan.
//   - To any other bank. Most could bear the cuts of all their small debtors at once. The rest are called fragile.
//
// The first two need a triangle of loans through the shocked bank, and a sparse network has few. So the screen goes
// through the triangles and the fragile banks, and spends next to nothing on each shock.
type screen struct {
	links     *network.Links
	classes   [largestClass + 1]class // by degree
	reach     uint8                   // the greatest degree of a small bank
	allowance float64                 // the rise that every bank which is not fragile can bear

	unusable, rest int // the tries in a row that have failed, and the networks to pass over before the next

	usable    bool    // the fields below describe the network that was loaded last
	degrees   []uint8 // up to largestClass
	banks     []verdict
	fragile   []int32
	loops     []loops // the first is empty, and stands for every bank that has none
	triangles triangleFinder
}

// A class is the banks of one degree.
type class struct {
	limit float64 // they survive any loss below this
	cut   float64 // at least that of a victim which loses nothing else; 0 unless they are small
	small int32   // 1 or 0
}

// A verdict is what the screen knows of a bank.
type verdict struct {
	failures int32  // when it is shocked, or unproved
	loops    uint16 // its place in the screen's list
	tight    bool   // it might not bear the loss of one loan on top of the cuts of all its small debtors
}

const (
	unproved = -1
	// largestClass stands for every greater degree too. That is safe, since limits rise with the degree.
	largestClass = math.MaxUint8
	// roundingRoom is added to each cut and taken off each limit. It is far more than rounding can come to, here or in the solver.
	roundingRoom = 1e-6
	// allowedShare sets the allowance, as a share of the limits of a bank with one loan and of the smallest bank
	// together. A greater allowance leaves fewer shocks unproved, and makes more banks fragile.
	allowedShare = 0.3
	// The screen costs more than it saves if more than one bank in this many is fragile.
	banksPerFragile = 2
	// The same goes for a network with more triangles than this for each bank, in which few shocks could be proved.
	trianglesPerBank = 2
	// mostTriangles bounds the memory for loops, and keeps their places within 16 bits.
	mostTriangles = 1 << 13
)

// screened reports whether to screen each network, and if so gives the greatest degree of a small bank.
func (e Experiment) screened() (reach uint8, ok bool) {
	if e.Target != All || e.extended() || e.Network.Directed || !e.cushioned() {
		return 0, false
	}
	p, r := e.Params, e.Params.InterbankRate
	// The shocked bank leaves at least this unpaid on each loan. Its degree changes that only by rounding,
	// which is far less than the width of a tie.
	unpaid := unitTerms(p, 1, 1, fullShock).Cut(0, r) - model.Tolerance/100*max(r, 1/(1-p.Liquidity))
	for k := int32(1); k <= largestClass; k++ {
		if fail := unitTerms(p, k, k, noHit).Fail; fail > unpaid {
			// If the shocked bank pays something, losses that come back to it can raise its cut as far as r.
			// Which creditors it fells is certain only if the first degree that is not small can bear that too.
			return uint8(k - 1), fail/r-roundingRoom > 1
		}
	}
	return 0, false
}

// newScreen returns nil if the experiment's networks are not to be screened.
func newScreen(e Experiment, links *network.Links) *screen {
	reach, ok := e.screened()
	if !ok {
		return nil
	}
	size, r := e.Network.Size, e.Params.InterbankRate
	s := &screen{
		links: links, reach: reach, degrees: make([]uint8, size), banks: make([]verdict, size),
		fragile: make([]int32, 0, size/banksPerFragile), loops: make([]loops, 0, mostLoops(size)),
	}
	s.triangles = triangleFinder{links: links, degrees: s.degrees, signatures: make([]signature, size)}
	s.classes[0].limit = math.Inf(1)
	for k := int32(1); k <= largestClass; k++ {
		c, t := &s.classes[k], unitTerms(e.Params, k, k, noHit)
		if c.limit = t.Fail/r - roundingRoom; k <= int32(reach) {
			c.cut, c.small = max(0, t.Base+t.Slope*r)/r+roundingRoom, 1
		}
	}
	s.allowance = allowedShare * (s.classes[1].limit + s.classes[min(e.Network.LeastDegree(), largestClass)].limit)
	return s
}

func mostLoops(banks int) int { return 1 + min(banks, 3*mostTriangles) }

// screenBytes returns the memory that a screen holds.
func screenBytes(banks int) float64 {
	const perBank = 1 + unsafe.Sizeof(verdict{}) + unsafe.Sizeof(signature{}) + 4/banksPerFragile
	return float64(banks)*float64(perBank) + float64(mostLoops(banks))*float64(unsafe.Sizeof(loops{}))
}

// failures returns how many other banks fail when a bank is shocked, if the screen has proved it. A nil screen proves nothing.
func (s *screen) failures(shocked int32) (count int, proved bool) {
	if s == nil || !s.usable {
		return 0, false
	}
	count = int(s.banks[shocked].failures)
	return count, count != unproved
}

// load screens the network that the links now hold. A nil screen does nothing.
func (s *screen) load() {
	if s == nil {
		return
	}
	if s.rest > 0 {
		s.rest--
		return
	}
	if s.usable = s.survey() && s.followTriangles(); !s.usable {
		// The next networks will be much like this one, so each failure in a row earns a longer rest.
		s.rest, s.unusable = s.unusable, s.unusable+1
		return
	}
	s.unusable = 0
	const together = 4 // the fragile banks whose debtors' lists are fetched at once
	for banks := range slices.Chunk(s.fragile, together) {
		if !memory.Cached(s.links.Creditors) {
			s.links.Prefetch(banks)
			for _, bank := range banks {
				s.links.Prefetch(s.links.CreditorsOf(bank))
			}
		}
		for _, bank := range banks {
			s.protect(bank)
		}
	}
}

// survey counts the victims of each shock, and finds the fragile and tight banks. It stops and returns false if too many are fragile.
func (s *screen) survey() bool {
	offsets := s.links.Offsets
	for bank := range s.degrees {
		s.degrees[bank] = uint8(min(offsets[bank+1]-offsets[bank], largestClass))
	}
	s.fragile = s.fragile[:0]
	for i, degree := range s.degrees {
		bank := int32(i)
		small, cuts, above := s.addUp(s.links.CreditorsOf(bank), rank(degree, bank))
		spare := s.classes[degree].limit - cuts - s.allowance
		s.banks[bank], s.triangles.signatures[bank] = verdict{failures: small, tight: spare <= 1}, above
		if spare <= 0 {
			if len(s.fragile) == cap(s.fragile) {
				return false
			}
			s.fragile = append(s.fragile, bank)
		}
	}
	return true
}

// addUp counts the small banks in a list and adds up their cuts. It also makes the signature of those above a rank.
// It is kept out of line so that its values stay in registers.
//
//go:noinline
func (s *screen) addUp(banks []int32, own int64) (small int32, cuts float64, above signature) {
	degrees := s.degrees
	for _, bank := range banks {
		degree := degrees[bank]
		small, cuts = small+s.classes[degree].small, cuts+s.classes[degree].cut
		// A branch here would be mispredicted half the time, so the mask is all ones for a higher rank, and otherwise 0.
		mask, one := uint64((own-rank(degree, bank))>>63), signatureOf(bank)
		above = signature{above.first | one.first&mask, above.second | one.second&mask}
	}
	return small, cuts, above
}

// loops sums up the loans among the creditors of one shocked bank.
//
// A victim of degree k passes on 1/k of any further loss. So a loan between two victims raises the sum of the cuts
// by some amount at first, and then by at most 1/k of the whole rise, where k is the lesser degree.
// Over all such loans, rise ≤ direct + echo·rise.
type loops struct {
	shocked      int32
	direct, echo float64
	// A creditor that is not a victim has some room left once it has lost its loan to the shocked bank. The victims'
	// cuts, before they rise, fill at most the share used of any such room, and narrowest is 1 over the least room.
	used, narrowest float64
}

func (l *loops) rise() float64 {
	if l.echo >= 1-roundingRoom {
		return math.Inf(1)
	}
	return l.direct / (1 - l.echo)
}

// followTriangles leaves unproved each shock whose rise exceeds the allowance, or whose victims might fell another of
// its creditors. It stops and returns false if there are too many triangles.
func (s *screen) followTriangles() bool {
	s.loops = append(s.loops[:0], loops{})
	left := min(trianglesPerBank*len(s.banks), mostTriangles)
	s.triangles.each(s.reach, func(low, middle, high int32) bool {
		s.addLoop(high, low, middle)
		s.addLoop(middle, low, high)
		s.addLoop(low, middle, high)
		left--
		return left > 0
	})
	for _, l := range s.loops[1:] {
		if rise := l.rise(); rise > s.allowance || l.used+rise*l.narrowest >= 1 {
			s.banks[l.shocked].failures = unproved
		}
	}
	return left > 0
}

// addLoop allows for the loans between two creditors of a shocked bank. The first has the lower rank.
func (s *screen) addLoop(shocked, low, high int32) {
	k, l := s.degrees[low], s.degrees[high]
	if k > s.reach || !s.banks[high].tight {
		return
	}
	v := &s.banks[shocked]
	if v.loops == 0 {
		v.loops, s.loops = uint16(len(s.loops)), append(s.loops, loops{shocked: shocked})
	}
	sums := &s.loops[v.loops]
	if l <= s.reach {
		sums.direct += s.classes[k].cut/float64(l) + s.classes[l].cut/float64(k)
		sums.echo += 1 / float64(k)
		return
	}
	narrowness := 1 / (s.classes[l].limit - 1)
	sums.used, sums.narrowest = sums.used+s.classes[k].cut*narrowness, max(sums.narrowest, narrowness)
}

// protect leaves unproved each shock whose victims might fell a fragile bank.
func (s *screen) protect(bank int32) {
	// The bank's loss under each shock. Shocks to banks with the same last byte share a place, which can only overstate it.
	var losses [256]float64
	limit := s.classes[s.degrees[bank]].limit
	for _, debtor := range s.links.CreditorsOf(bank) {
		cut := s.classes[s.degrees[debtor]].cut
		if cut == 0 {
			continue
		}
		for _, shocked := range s.links.CreditorsOf(debtor) {
			loss := losses[uint8(shocked)] + cut
			if losses[uint8(shocked)] = loss; loss+s.allowance < limit || shocked == bank {
				continue
			}
			if v := &s.banks[shocked]; loss+s.loops[v.loops].rise() >= limit {
				v.failures = unproved
			}
		}
	}
}
