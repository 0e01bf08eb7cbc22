package memory

import (
	"bytes"
	"cmp"
	"io"
	"slices"
	"sync"
)

// A Growth guards work that cannot know its size in advance, such as reading a file. It watches the heap as the work
// goes on, and refuses once there is no room for as much again as the work has taken. That room is for the copy
// of a slice that grows, and for building a result from what was read. Any goroutine may use it.
// A nil Growth allows anything.
type Growth struct {
	lock    sync.Mutex
	what    string
	base    float64 // the smallest heap seen, which is what the work found there
	checked float64 // the most that the work had taken at any check
	settled float64 // see Settle
	unseen  int     // bytes added since the last look at the heap
	err     error
}

// NewGrowth starts to watch. What starts the refusal, as in a [Need].
func NewGrowth(what string) *Growth { return &Growth{what: what, base: heapInUse()} }

// Add says that the work has taken in about so many more bytes, which only decides when to look at the heap again.
// Once it has returned a [*ShortError], it always does.
func (g *Growth) Add(bytes int) error {
	const lookEvery = 128 << 10 // bytes; a look takes microseconds
	if g == nil {
		return nil
	}
	g.lock.Lock()
	defer g.lock.Unlock()
	if g.unseen += bytes; g.unseen < lookEvery || g.err != nil {
		return g.err
	}
	if g.unseen = 0; g.taken() > g.checked*(1+step) && g.check() != nil {
		g.err = g.check() // a failed check collects the garbage, so that the second leaves it out
	}
	return g.err
}

// Settle says that so many of the bytes taken are in a block that will never be copied, and so need no more room.
func (g *Growth) Settle(bytes int) {
	if g != nil {
		g.lock.Lock()
		defer g.lock.Unlock()
		g.settled += float64(bytes)
	}
}

// step is the share by which the work grows between two checks, each of which asks the system.
const step = 1.0 / 16

func (g *Growth) check() error {
	g.checked = g.taken()
	room := max(g.checked-g.settled, 2*step*g.checked) // always enough to reach the next check
	return Need{What: g.what, Shared: room, ofGrowth: true}.Check()
}

func (g *Growth) taken() float64 {
	now := heapInUse()
	g.base = min(g.base, now)
	return now - g.base
}

// Err returns the refusal, if there has been one. A parser may have taken it for a fault in its input.
func (g *Growth) Err() error { return g.Add(0) }

// Reader returns a reader that adds what is read from r, and fails with the refusal.
func (g *Growth) Reader(r io.Reader) io.Reader { return growingReader{r, g} }

type growingReader struct {
	r      io.Reader
	growth *Growth
}

func (r growingReader) Read(p []byte) (int, error) {
	n, err := r.r.Read(p)
	return n, cmp.Or(r.growth.Add(n), err)
}

// ReadAll is [io.ReadAll] that refuses an input for which there is no room. After any error it returns no bytes,
// where the standard one would still join what it had read, and so double it just when memory is short.
func ReadAll(r io.Reader) ([]byte, error) {
	const smallest, largest = 4 << 10, 4 << 20 // bytes in a block
	var blocks [][]byte
	for total := 0; ; {
		block := bytes.NewBuffer(make([]byte, 0, min(max(smallest, total/2), largest)))
		wanted := int64(block.Cap() - bytes.MinRead) // so that the buffer never grows
		n, err := block.ReadFrom(io.LimitReader(r, wanted))
		blocks, total = append(blocks, block.Bytes()), total+int(n)
		if err = cmp.Or(err, Need{What: "reading the rest of it", Shared: float64(total)}.Check()); err != nil {
			return nil, err
		}
		if n < wanted {
			return slices.Concat(blocks...), nil
		}
	}
}

// heapInUse includes garbage that has yet to be collected.
func heapInUse() float64 { return metric("/memory/classes/heap/objects:bytes") }
