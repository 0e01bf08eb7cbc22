package memory

import (
	"errors"
	"testing"
)

func TestWorkersThatFit(t *testing.T) {
	defer Pretend(3e9)()
	for _, c := range []struct {
		need         Need
		wanted, want int
	}{
		{Need{PerWorker: 2e8}, 4, 4},
		{Need{PerWorker: 2e8}, 64, 15},
		{Need{Shared: 2.5e9, PerWorker: 2e8}, 64, 2},
		{Need{Shared: 2.8e9, PerWorker: 2e8}, 64, 1},
		{Need{Shared: 3e9}, 64, 64},
	} {
		if got, err := c.need.Workers(c.wanted); got != c.want || err != nil {
			t.Errorf("%+v: %d of %d workers (%v), want %d", c.need, got, c.wanted, err, c.want)
		}
	}
}

func TestRefusalGivesBothFigures(t *testing.T) {
	defer Pretend(3e9)()
	err := Need{What: "this job", Shared: 3e9, PerWorker: 2.5e8}.Check()
	const want = "this job needs about 3.25 GB of memory, but only 3 GB is available in this test"
	if _, ok := errors.AsType[*ShortError](err); !ok || err.Error() != want {
		t.Errorf("got %v, want %s", err, want)
	}
}

func TestSize(t *testing.T) {
	for bytes, want := range map[float64]string{0: "0 bytes", 999: "999 bytes", 999_700: "1 MB", 1_254e6: "1.25 GB", 8e13: "80 TB"} {
		if got := Size(bytes); got != want {
			t.Errorf("%v bytes: got %s, want %s", bytes, got, want)
		}
	}
}
