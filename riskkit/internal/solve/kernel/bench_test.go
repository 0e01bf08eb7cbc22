package kernel

import "testing"

// BenchmarkMultiply gives each kernel's peak rate, on a block that stays in the cache.
func BenchmarkMultiply(b *testing.B) {
	const side = 96
	loss, tiles, steps, active := make([]Row, side), make([]Column, side/Height*side), make([]Row, side), make([]uint8, side)
	for i := range active {
		active[i] = uint8(i)
	}
	for _, k := range Available() {
		b.Run(k.Name, func(b *testing.B) {
			for b.Loop() {
				k.Multiply(loss, tiles, steps, active)
			}
			b.ReportMetric(2*side*side*Lanes*float64(b.N)/float64(b.Elapsed().Nanoseconds()), "GFLOP/s")
		})
	}
}
