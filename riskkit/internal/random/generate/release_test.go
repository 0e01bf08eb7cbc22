package generate

import (
	"fmt"
	"hash/fnv"
	"testing"
)

// The fingerprints were taken from release 41631af. Stored shards stand for these
// networks, so they must never change.
func TestSeedsDrawTheReleasedNetworks(t *testing.T) {
	for _, c := range []struct {
		spec Spec
		want string
	}{
		{Spec{Kind: ErdosRenyi, Size: 500, Degree: 8}, "421f54595155324c"},
		{Spec{Kind: ErdosRenyi, Size: 301, Degree: 2.5, Directed: true}, "8cd6b5fdf3a1f86f"},
		{Spec{Kind: ErdosRenyi, Size: 40, Degree: 38.5}, "452afedaec74c787"},
		{Spec{Kind: ErdosRenyi, Size: 17, Degree: 16}, "05f3c3ffebee145f"},
		{Spec{Kind: ErdosRenyi, Size: 9, Degree: 0}, "1ec9c6882ddc8809"},
		{Spec{Kind: ErdosRenyi, Size: 1, Degree: 0}, "4907b93f7333289d"},
		{Spec{Kind: ErdosRenyi, Size: 100_000, Degree: 0.3}, "7b214c09d23fab93"},
		{Spec{Kind: BarabasiAlbert, Size: 500, Degree: 8}, "8a5945e400fbbbf4"},
		{Spec{Kind: BarabasiAlbert, Size: 3, Degree: 2}, "3d674a01d5e87bad"},
		{Spec{Kind: BarabasiAlbert, Size: 200, Degree: 6, Directed: true}, "cde522a73b7175ec"},
		{Spec{Kind: Cayley, Size: 53, Degree: 4}, "20ceb930f7d82b98"},
		{Spec{Kind: Configuration, Size: 150, Degree: 2, Weights: []float64{0, 4, 3, 2, 1}}, "8371f624a1490b55"},
	} {
		for way := range 4 {
			d, hash := NewDrawer(c.spec), fnv.New64a()
			d.plain, d.large = way&1 != 0, way&2 != 0
			for trial, seed := range []uint64{1, 1, 1, 7, 1<<64 - 1} {
				d.Draw(seed, trial)
				_, _ = fmt.Fprint(hash, d.Links.Offsets, d.Links.Creditors, d.Debtors, d.Below(c.spec.Size))
			}
			if got := fmt.Sprintf("%016x", hash.Sum64()); got != c.want {
				t.Errorf("%+v, plain %v, large %v: fingerprint %s, want %s", c.spec, d.plain, d.large, got, c.want)
			}
		}
	}
}
