package batch

import (
	"iter"
	"math"

	"example.com/systemicrisk/riskkit/internal/base/memory"
	"example.com/systemicrisk/riskkit/internal/solve/clearing"
	"example.com/systemicrisk/riskkit/internal/solve/kernel"
	"example.com/systemicrisk/riskkit/internal/solve/network"
)

const (
	// widestBlock keeps a block's steps, 24 kB, in the first-level cache.
	widestBlock = 96
	// fewestBlocks keeps most of the gain of Gauss–Seidel on a small network.
	fewestBlocks = 4
)

// A Matrix holds every pair's loan, in square blocks, in the order in which a
// sweep reads them. It does not change, so solvers may share it.
type Matrix struct {
	shape
	kernel        kernel.Kernel
	bankAt, rowOf []int32         // sweeps take the banks in the order of their rows
	columns       []kernel.Column // by lenders' block, borrowers' block, tile and borrower
	// singles is columns divided by scale, or nil if the kernel cannot use it or
	// the loans are too far apart in size.
	singles []kernel.SingleColumn
	scale   float64
}

// A shape says how banks are divided into blocks.
type shape struct {
	banks  int
	rows   int // banks, made up to whole tiles
	side   int // rows in every block but the last
	blocks int
}

func shapeOf(banks int) shape {
	tiles := divideUp(banks, kernel.Height)
	side := kernel.Height * divideUp(tiles, max(fewestBlocks, divideUp(banks, widestBlock)))
	return shape{banks, tiles * kernel.Height, side, divideUp(banks, side)}
}

func divideUp(a, b int) int { return (a + b - 1) / b }

// span returns the rows of a block.
func (s shape) span(block int) (from, to int) { return block * s.side, min((block+1)*s.side, s.rows) }

// tiles returns the range of columns with the loans from one block of banks to another.
func (m *Matrix) tiles(lenders, borrowers int) (from, to int) {
	top, bottom := m.span(lenders)
	left, right := m.span(borrowers)
	height := (bottom - top) / kernel.Height
	from = top/kernel.Height*m.rows + height*left
	return from, from + height*(right-left)
}

// NewMatrix lays out the loans of a network with at least one bank, for a
// kernel. Order lists all the banks, best with the most fragile first: see NoLosses.
func NewMatrix(links *network.Links, order []int32, k kernel.Kernel) *Matrix {
	m := &Matrix{shape: shapeOf(links.Size()), kernel: k, bankAt: order, rowOf: make([]int32, len(order))}
	for row, bank := range order {
		m.rowOf[bank] = int32(row)
	}
	m.columns = memory.Large[kernel.Column](m.rows / kernel.Height * m.rows)
	tileOf := make([][]kernel.Column, m.rows/kernel.Height) // among the borrowers in hand
	for borrowers := range m.blocks {
		left, right := m.span(borrowers)
		for tile := range tileOf {
			lenders, within := tile*kernel.Height/m.side, tile%(m.side/kernel.Height)
			from, to := m.tiles(lenders, borrowers)
			tileOf[tile] = m.columns[from+within*(right-left) : to]
		}
		for column, borrower := range order[left:min(right, m.banks)] {
			for at := links.Offsets[borrower]; at < links.Offsets[borrower+1]; at++ {
				lender := uint32(m.rowOf[links.Creditors[at]])
				tileOf[lender/kernel.Height][column][lender%kernel.Height] = links.Amount(at)
			}
		}
	}
	if k.HasSingle() {
		m.round(links.Amounts)
	}
	return m
}

// LoansOf yields every bank, and what a lender has lent it.
func (m *Matrix) LoansOf(lender int32) iter.Seq2[int32, float64] {
	return func(yield func(int32, float64) bool) {
		row := int(m.rowOf[lender])
		tile := row % m.side / kernel.Height
		for borrowers := range m.blocks {
			left, right := m.span(borrowers)
			from, _ := m.tiles(row/m.side, borrowers)
			columns := m.columns[from+tile*(right-left):]
			for i, borrower := range m.bankAt[left:min(right, m.banks)] {
				if !yield(borrower, columns[i][row%kernel.Height]) {
					return
				}
			}
		}
	}
}

// round fills singles. The largest loan becomes about 2^100, so that no product
// with a small step overflows; nor may that of the least loan be denormal.
func (m *Matrix) round(amounts []float64) {
	least, most := 1.0, 1.0
	if len(amounts) > 0 {
		least, most = amounts[0], amounts[0]
	}
	for _, amount := range amounts {
		if amount < least {
			least = amount
		} else if amount > most {
			most = amount
		}
	}
	m.scale = math.Ldexp(1, math.Ilogb(most)-100)
	if least/m.scale*clearing.Negligible < 0x1p-126 {
		return
	}
	m.singles = memory.Large[kernel.SingleColumn](len(m.columns))
	inverse := 1 / m.scale
	for i := range m.columns {
		c, single := &m.columns[i], &m.singles[i]
		for lender := range c {
			single[lender] = float32(c[lender] * inverse)
		}
	}
}

// Bytes returns the memory of a Matrix of so many banks, and of each Solver on it.
func Bytes(banks int) (matrix, solver float64) {
	const rowsPerBank = 9.5 // four in a line, the loss, the cut, two and a half steps, and the loss last seen
	rows := float64(shapeOf(banks).rows)
	return (8 + 4) * rows * rows, 8 * Lanes * rowsPerBank * rows
}
