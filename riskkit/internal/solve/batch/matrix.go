package batch

import (
	"example.com/systemicrisk/riskkit/internal/base/memory"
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
	columns []kernel.Column // by lenders' block, borrowers' block, tile and borrower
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

// tiles returns the loans from one block of banks to another.
func (m *Matrix) tiles(lenders, borrowers int) []kernel.Column {
	top, bottom := m.span(lenders)
	left, right := m.span(borrowers)
	height := (bottom - top) / kernel.Height
	return m.columns[top/kernel.Height*m.rows+height*left:][:height*(right-left)]
}

// NewMatrix lays out the loans of a network with at least one bank.
func NewMatrix(links *network.Links) *Matrix {
	m := &Matrix{shape: shapeOf(links.Size())}
	m.columns = memory.Large[kernel.Column](m.rows / kernel.Height * m.rows)
	tileOf := make([][]kernel.Column, m.rows/kernel.Height) // among the borrowers in hand
	for borrowers := range m.blocks {
		left, right := m.span(borrowers)
		for tile := range tileOf {
			lenders, within := tile*kernel.Height/m.side, tile%(m.side/kernel.Height)
			tileOf[tile] = m.tiles(lenders, borrowers)[within*(right-left):]
		}
		for borrower := left; borrower < min(right, m.banks); borrower++ {
			for at := links.Offsets[borrower]; at < links.Offsets[borrower+1]; at++ {
				lender := uint32(links.Creditors[at])
				tileOf[lender/kernel.Height][borrower-left][lender%kernel.Height] = links.Amount(at)
			}
		}
	}
	return m
}

// Bytes returns the memory of a Matrix of so many banks, and of each Solver on it.
func Bytes(banks int) (matrix, solver float64) {
	const rowsPerBank = 9 // four in a line, and the loss, the cut, two steps and the loss last seen
	rows := float64(shapeOf(banks).rows)
	return 8 * rows * rows, 8 * Lanes * rowsPerBank * rows
}
