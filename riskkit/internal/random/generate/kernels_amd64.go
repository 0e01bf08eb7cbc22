//go:build !purego

package generate

import "golang.org/x/sys/cpu"

// vectors says whether the processor can run leap and find.
var vectors = cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ && cpu.X86.HasAVX512BW

// leap does what step does, eight links at a time, and returns how much of pairs
// it filled. Its logarithm is approximate, so it stops before any eight in which
// a gap is too near a whole number to be sure of. It also stops before the end of
// the walk, and when pairs is full.
//
//go:noescape
func leap(w *walk, pairs []int32) int

// find looks for a bank in each whole block of entries. It returns how many of
// the blocks have it, and writes a match for each. There must be room for all.
//
//go:noescape
func find(entries []int32, bank int32, matches []match) int

// attachQuickly is attach for one round. The compiler's code for that loop spills
// its registers, and has twice the instructions.
//
//go:noescape
func attachQuickly(pairs, marks []int32, start, bank, m int, stream Stream) Stream
