//go:build !purego

package kernel

import "golang.org/x/sys/cpu"

func accelerated() (kernels []Kernel) {
	const cost = 0.025
	if !cpu.X86.HasAVX2 || !cpu.X86.HasFMA {
		return nil
	}
	if cpu.X86.HasAVX512F {
		// Only the product takes long enough to need a wider form.
		kernels = append(kernels, Kernel{"AVX-512", cost, multiplyAVX512, multiplySingleAVX512, respondAVX2, evaluateAVX2})
	}
	return append(kernels, Kernel{"AVX2", cost, multiplyAVX2, multiplySingleAVX2, respondAVX2, evaluateAVX2})
}

//go:noescape
func multiplyAVX512(loss []Row, tiles []Column, steps []Row, active []uint8)

//go:noescape
func multiplyAVX2(loss []Row, tiles []Column, steps []Row, active []uint8)

//go:noescape
func multiplySingleAVX512(loss []Row, tiles []SingleColumn, steps []SingleRow, active []uint8, scale float64)

//go:noescape
func multiplySingleAVX2(loss []Row, tiles []SingleColumn, steps []SingleRow, active []uint8, scale float64)

//go:noescape
func respondAVX2(b *Banks, boost *Row, limit, negligible float64)

//go:noescape
func evaluateAVX2(p *Polynomial, values, at *Row) (covered uint32)
