package shard

import (
	"crypto/sha256"
	"fmt"
	"os"
	"strings"
	"testing"
)

// The checksum is added here, so that the fuzzer gets past it.
func FuzzShard(f *testing.F) {
	for _, name := range []string{"v1/simulate-1", "v1/sweep-2", "v2/simulate-1", "v2/sweep-2", "v3/sweep-1"} {
		data, err := os.ReadFile("../../../testdata/shards/" + name + ".shard")
		if err != nil {
			f.Fatal(err)
		}
		record, _, _ := strings.Cut(string(data), "\n")
		f.Add(record)
	}
	f.Fuzz(func(t *testing.T, record string) {
		s, err := parse(fmt.Appendf(nil, "%s\n%x\n", record, sha256.Sum256([]byte(record))))
		if err != nil {
			return
		}
		for _, tally := range s.Tallies {
			probability, _, _ := tally.Distribution()
			for _, p := range probability {
				if !(p >= 0 && p <= 1) {
					t.Fatalf("an accepted shard gives the probability %v", p)
				}
			}
		}
	})
}
