package build

import (
	"slices"

	"example.com/systemicrisk/riskkit/internal/base/memory"
)

// chunkSize is the number of elements in a chunk of a column.
const (
	chunkBits = 12
	chunkSize = 1 << chunkBits
)

// A column grows in chunks that never move, because an amount may be revised
// after it is read, and so that a large file is never held twice.
type column[T any] struct {
	chunks []*[chunkSize]T
	spare  [][chunkSize]T // allocated, but not yet in use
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
		c.spare = memory.Large[[chunkSize]T](min(max(1, len(c.chunks)), largest))
	}
	c.chunks, c.spare = append(c.chunks, &c.spare[0]), c.spare[1:]
}

func (c *column[T]) at(i int) *T { return &c.chunks[i>>chunkBits][i&(chunkSize-1)] }

// A lineIndex holds the line of each row, as runs of consecutive lines.
type lineIndex struct {
	runs       []run
	rows, last int
}

// A run is a row and its line. The rows after it, up to the next run, are on the lines that follow.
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

// chunk returns the chunk that starts at an element.
// Loops over millions of records go by chunks, which is quicker than at.
func (c *column[T]) chunk(start int) []T {
	return c.chunks[start>>chunkBits][:min(chunkSize, c.len-start)]
}
