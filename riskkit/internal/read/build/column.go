package build

import (
	"slices"

	"example.com/systemicrisk/riskkit/internal/base/memory"
)

const chunkBits = 12

// A column grows in chunks that never move, because an amount may be revised
// after it is read, and so that a large file is never held twice.
type column[T any] struct {
	chunks []*[1 << chunkBits]T
	spare  [][1 << chunkBits]T
	len    int
}

// grow adds an element, and returns where it is.
func (c *column[T]) grow() *T {
	if c.len>>chunkBits == len(c.chunks) {
		c.addChunk()
	}
	c.len++
	return c.at(c.len - 1)
}

// addChunk takes memory in blocks that double the column at first, and are then large enough for huge pages.
func (c *column[T]) addChunk() {
	const largest = 256 // chunks in a block
	if len(c.spare) == 0 {
		c.spare = memory.Large[[1 << chunkBits]T](min(max(1, len(c.chunks)), largest))
	}
	c.chunks, c.spare = append(c.chunks, &c.spare[0]), c.spare[1:]
}

func (c *column[T]) at(i int) *T { return &c.chunks[i>>chunkBits][i&(1<<chunkBits-1)] }

// A lineIndex holds the line of each row, as runs of consecutive lines.
type lineIndex struct {
	runs       []run
	rows, last int
}

type run struct{ row, line int }

func (x *lineIndex) add(line int) {
	if x.rows == 0 || line != x.last+1 {
		x.runs = append(x.runs, run{x.rows, line})
	}
	x.rows, x.last = x.rows+1, line
}

func (x *lineIndex) line(row int) int {
	i, found := slices.BinarySearchFunc(x.runs, row, func(r run, row int) int { return r.row - row })
	if !found {
		i--
	}
	return x.runs[i].line + row - x.runs[i].row
}
