package memory

import (
	"bytes"
	"errors"
	"io"
	"runtime"
	"testing"
	"testing/iotest"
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

func TestReadAll(t *testing.T) {
	const room = 1 << 20
	defer Pretend(room)()
	for _, size := range []int{0, 1, 4096 - bytes.MinRead, 4096, room} {
		want := bytes.Repeat([]byte("1234567"), size)[:size]
		if got, err := ReadAll(iotest.HalfReader(bytes.NewReader(want))); err != nil || !bytes.Equal(got, want) {
			t.Errorf("read %d bytes of %d: %v", len(got), size, err)
		}
	}
	data, err := ReadAll(zeros{})
	if _, short := errors.AsType[*ShortError](err); !short || data != nil {
		t.Errorf("an endless input gave %d bytes: %v", len(data), err)
	}
	if data, err := ReadAll(iotest.TimeoutReader(zeros{})); !errors.Is(err, iotest.ErrTimeout) || data != nil {
		t.Errorf("a broken input gave %d bytes: %v", len(data), err)
	}
}
