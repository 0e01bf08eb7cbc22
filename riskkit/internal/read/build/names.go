package build

import (
	"cmp"
	"hash/maphash"
	"math/bits"
	"math/rand/v2"
	"slices"
	"strings"

	"example.com/systemicrisk/riskkit/internal/base/memory"
	"example.com/systemicrisk/riskkit/internal/solve/network"
)

// A nameTable numbers names in the order in which they come. Looking names up is
// most of the work of a large list, and a Go map waits for memory at each one.
// This table keeps a short name in its slot, and fetches many slots at once.
type nameTable struct {
	keys    []string         // as network.Key gives them
	spelled map[int32]string // the first spelling, where it is not the key
	lines   []int32          // that first name each
	full    bool             // a name was turned away at network.MaxBanks

	slots   []slot
	seed    maphash.Seed
	salt    uint64
	store   strings.Builder
	waiting []lookup
	touched int32 // so that fetching a slot early is not optimised away
}

// A slot's id counts from 1, so that it is 0 while the slot is empty.
type slot struct {
	fingerprint
	id int32
}

// A fingerprint is the whole of a name of up to 11 bytes, or the hash of a longer one.
type fingerprint struct{ low, high, rest uint32 }

const longName = 0xff << 24

type lookup struct {
	name string
	mark fingerprint
	line int32
	id   *int32
}

func newNameTable() *nameTable {
	return &nameTable{slots: make([]slot, 64), seed: maphash.MakeSeed(), salt: rand.Uint64() | 1, spelled: map[int32]string{}}
}

func word(s string) uint32 {
	_ = s[3]
	return uint32(s[0]) | uint32(s[1])<<8 | uint32(s[2])<<16 | uint32(s[3])<<24
}

func (t *nameTable) fingerprint(name string) fingerprint {
	n := len(name)
	size := uint32(n) << 24
	switch {
	case n >= 4 && n <= 8:
		return fingerprint{word(name), word(name[n-4:]), size}
	case n > 11:
		hash := maphash.String(t.seed, name)
		return fingerprint{uint32(hash), uint32(hash >> 32), longName}
	case n > 8:
		return fingerprint{word(name), word(name[4:]), word(name[n-4:])>>8 | size}
	case n > 0:
		return fingerprint{uint32(name[0]) | uint32(name[n/2])<<8 | uint32(name[n-1])<<16, 0, size}
	}
	return fingerprint{}
}

func (t *nameTable) home(f fingerprint) int {
	high, low := bits.Mul64((uint64(f.low)|uint64(f.high)<<32)^t.salt, uint64(f.rest)<<1^0x9e3779b97f4a7c15)
	return int((high^low)*0xd6e8feb86659fd93>>33) & (len(t.slots) - 1)
}

// find returns the slot that has a key, or else the empty one where it belongs.
func (t *nameTable) find(key string, f fingerprint) *slot {
	for i := t.home(f); ; i = (i + 1) & (len(t.slots) - 1) {
		if s := &t.slots[i]; s.fingerprint == f && (f.rest != longName || t.keys[s.id-1] == key) || s.id == 0 {
			return s
		}
	}
}

// lookup finds a name without adding it.
func (t *nameTable) lookup(name string) (int32, bool) {
	key := network.Key(name)
	id := t.find(key, t.fingerprint(key)).id
	return id - 1, id > 0
}

// id returns the number of a name, adding it if it is new.
func (t *nameTable) id(name string, line int) int32 {
	return t.resolve(name, t.fingerprint(name), int32(line))
}

func (t *nameTable) resolve(name string, f fingerprint, line int32) int32 {
	s, key := t.find(name, f), name
	if s.id == 0 {
		if key = network.Key(name); key != name {
			f = t.fingerprint(key)
			s = t.find(key, f)
		}
	}
	if s.id > 0 {
		return s.id - 1
	}
	id := int32(len(t.keys))
	if t.full = id == network.MaxBanks; t.full {
		return 0
	}
	if key != name {
		t.spelled[id] = t.keep(name)
	}
	*s, t.keys, t.lines = slot{f, id + 1}, append(t.keys, t.keep(key)), append(t.lines, line)
	// A small table is kept nearly empty, so that a name is nearly always in its first slot.
	if 2*len(t.keys) > len(t.slots) || len(t.slots) < cachedSlots && 16*len(t.keys) > len(t.slots) {
		t.enlarge()
	}
	return id
}

// keep copies a name, so that it does not hold on to the text around it.
func (t *nameTable) keep(name string) string {
	if t.store.Cap()-t.store.Len() < len(name) {
		t.store = strings.Builder{}
		t.store.Grow(max(len(name), min(16*len(t.keys), 1<<16)))
	}
	t.store.WriteString(name)
	return t.store.String()[t.store.Len()-len(name):]
}

func (t *nameTable) enlarge() {
	old := t.slots
	t.slots = memory.Large[slot](2 * len(old))
	for _, s := range old {
		if s.id == 0 {
			continue
		}
		i := t.home(s.fingerprint)
		for t.slots[i].id != 0 {
			i = (i + 1) & (len(t.slots) - 1)
		}
		t.slots[i] = s
	}
}

// cachedSlots is about as many as a processor's cache holds.
const cachedSlots = 1 << 15

// number stores the number of a name in id, at the latest when flush is called.
func (t *nameTable) number(name string, line int, id *int32) {
	const batch = 128
	f := t.fingerprint(name)
	if len(t.slots) <= cachedSlots {
		if s := &t.slots[t.home(f)]; s.fingerprint == f && f.rest != longName && s.id > 0 {
			*id = s.id - 1
		} else {
			*id = t.resolve(name, f, int32(line))
		}
		return
	}
	if t.waiting = append(t.waiting, lookup{name, f, int32(line), id}); len(t.waiting) == batch {
		t.flush()
	}
}

func (t *nameTable) flush() {
	var touched int32
	for i := range t.waiting {
		touched += t.slots[t.home(t.waiting[i].mark)].id
	}
	for i := range t.waiting {
		w := &t.waiting[i]
		*w.id = t.resolve(w.name, w.mark, w.line)
	}
	t.waiting, t.touched = t.waiting[:0], touched
}

func (t *nameTable) name(id int32) string {
	if len(t.spelled) > 0 && t.spelled[id] != "" {
		return t.spelled[id]
	}
	return t.keys[id]
}

// sorted lists the ids in the order of compareNames.
func (t *nameTable) sorted() []int32 {
	// Most comparisons are settled by the start of the stem, or by the number.
	type entry struct {
		start, number uint64
		id            int32
		short         bool // start and number are the whole of the name
	}
	entries := make([]entry, len(t.keys))
	for id := range entries {
		stem, number := splitNumber(t.name(int32(id)))
		e := entry{id: int32(id), short: len(stem) <= 8 && len(number) < 19 && !strings.Contains(stem, "\x00")}
		for i := range min(len(stem), 8) {
			e.start |= uint64(stem[i]) << (56 - 8*i)
		}
		for i := range len(number) {
			e.number = 10*e.number + uint64(number[i]-'0')
		}
		entries[id] = e
	}
	slices.SortFunc(entries, func(a, b entry) int {
		switch {
		case a.start != b.start:
			return cmp.Compare(a.start, b.start)
		case a.short && b.short && a.number != b.number:
			return cmp.Compare(a.number, b.number)
		}
		return compareNames(t.name(a.id), t.name(b.id))
	})
	order := make([]int32, len(entries))
	for i, e := range entries {
		order[i] = e.id
	}
	return order
}

func splitNumber(name string) (stem, number string) {
	end := len(name)
	for end > 0 && name[end-1] >= '0' && name[end-1] <= '9' {
		end--
	}
	return name[:end], strings.TrimLeft(name[end:], "0")
}

// compareNames orders names as text, but a number at the end by its value: B2 before B10.
func compareNames(a, b string) int {
	stemA, numberA := splitNumber(a)
	stemB, numberB := splitNumber(b)
	return cmp.Or(strings.Compare(stemA, stemB), cmp.Compare(len(numberA), len(numberB)), strings.Compare(numberA, numberB), strings.Compare(a, b))
}
