package memory

import (
	"errors"
	"io"
	"runtime"
	"testing"
)

type zeros struct{}

func (zeros) Read(p []byte) (int, error) { return len(p), nil }

func TestGrowthRefusesWhatIsKeptButNotGarbage(t *testing.T) {
	const room, block = 8 << 20, 1 << 20
	defer Pretend(room)()
	runtime.GC()
	growth := NewGrowth("reading")
	data, err := io.ReadAll(io.LimitReader(growth.Reader(zeros{}), 10*room))
	if _, short := errors.AsType[*ShortError](err); !short || !errors.Is(growth.Err(), err) || len(data) < room/2 || len(data) > 2*room {
		t.Errorf("read %d bytes, with room for %d: %v", len(data), room, err)
	}
	runtime.GC()
	growth = NewGrowth("skipping")
	for range 10 * room / block {
		if _, err := io.ReadAll(io.LimitReader(growth.Reader(zeros{}), block)); err != nil {
			t.Fatal(err)
		}
	}
}
