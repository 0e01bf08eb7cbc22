package build

import (
	"hash/maphash"
	"math/bits"
	"math/rand/v2"
	"strings"

	"example.com/systemicrisk/riskkit/internal/base/memory"
	"example.com/systemicrisk/riskkit/internal/solve/network"
)

// A nameTable numbers names in the order in which they come. Looking names up is
// most of the work of a large list, and a Go map waits for memory at each one.
// This hash table keeps a short name in its slot, and fetches many slots at once.
type nameTable struct {
	keys    []string         // by id, as network.Key gives them
	spelled map[int32]string // the first spelling, where it is not the key
	lines   []int32          // by id, the line on which the name first came
	full    bool             // a name was turned away at network.MaxBanks

	slots   []slot // as many as a power of two; a name whose slot is taken has the next free one
	seed    maphash.Seed
	salt    uint64          // random, so that no file can be made to crowd its names into a few slots
	store   strings.Builder // holds the text of many names in one allocation
	waiting []lookup
	touched int32 // so that fetching a slot early is not optimised away
}

// A slot's id counts from 1, so that it is 0 while the slot is empty.
type slot struct {
	fingerprint
	id int32
}

// A fingerprint is the whole of a name of up to 11 bytes, with its length in the top byte of rest.
// For a longer name it is a hash, and rest is longName.
type fingerprint struct{ low, high, rest uint32 }

const longName = 0xff << 24

// A lookup is a name that waits for its id.
type lookup struct {
	name string
	mark fingerprint
	line int32
	id   *int32
}

func newNameTable() *nameTable {
	return &nameTable{slots: make([]slot,
		64), seed: maphash.MakeSeed(), salt: rand.Uint64() | 1, spelled: map[int32]string{}}
}

// word reads the first four bytes of a string as one number.
func word(s string) uint32 {
	_ = s[3]
	return uint32(s[0]) | uint32(s[1])<<8 | uint32(s[2])<<16 | uint32(s[3])<<24
}

// fingerprint packs a short name without a loop, by reading pieces that may overlap.
// With the length, they fix every byte.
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

// home returns the first slot to try for a fingerprint. The constants are odd numbers that mix bits well.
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

// resolve is id for a name whose fingerprint is known. Nearly every name is its own key, so it tries that first.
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
	slotsPerName := 2
	if len(t.slots) < cachedSlots { // a small table is kept nearly empty, so that a name is nearly always in its first slot
		slotsPerName = 16
	}
	if slotsPerName*len(t.keys) > len(t.slots) {
		t.enlarge()
	}
	return id
}

// keep copies a name, so that it does not hold on to the text around it.
func (t *nameTable) keep(name string) string {
	if t.store.Cap()-t.store.Len() < len(name) {
		t.store = strings.Builder{}
		const usualName, largestBlock = 16, 1 << 16 // in bytes; the blocks double until they are that large
		t.store.Grow(max(len(name), min(usualName*len(t.keys), largestBlock)))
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

// number stores the id of a name, at the latest when flush is called. Once the table outgrows the cache, names
// wait and are looked up in batches.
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

// flush looks up the names that are waiting. It first touches all their slots, so that the processor fetches those
// from memory together.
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

// name returns a name as it was first spelt.
func (t *nameTable) name(id int32) string {
	if len(t.spelled) > 0 && t.spelled[id] != "" {
		return t.spelled[id]
	}
	return t.keys[id]
}
