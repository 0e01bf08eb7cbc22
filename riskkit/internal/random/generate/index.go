package generate

import (
	"math/bits"
	"slices"
)

// group sorts the pairs into each bank's list of creditors, by counting. Each list keeps the order of the pairs.
func (d *Drawer) group() {
	loans := len(d.pairs)
	if d.spec.Directed {
		loans /= 2
		clear(d.Debtors)
		for i := 0; i < len(d.pairs); i += 2 {
			d.Debtors[d.pairs[i]]++
		}
	}
	d.Links.Creditors = slices.Grow(d.Links.Creditors[:0], loans)[:loans]
	if d.large {
		d.groupInBlocks()
		return
	}
	// Once the loans are placed, next[i] has moved from the start of bank i's list to its end, which is Offsets[i+1].
	next := d.Links.Offsets[1:]
	clear(next)
	count(next, d.pairs, 0, d.spec.Directed)
	countsToStarts(next, 0)
	if !d.spec.Directed {
		placeBothWays(d.Links.Creditors, next, d.pairs)
		return
	}
	for i := 1; i < len(d.pairs); i += 2 {
		d.Links.Creditors[take(next, d.pairs[i])] = d.pairs[i-1]
	}
}

// count adds up the loans to each block of 2^shift borrowers.
func count(counts, pairs []int32, shift uint, directed bool) {
	shift &= 31 // tells the compiler that the shift needs no check
	for i := 1; i < len(pairs); i += 2 {
		if counts[pairs[i]>>shift]++; !directed {
			counts[pairs[i-1]>>shift]++
		}
	}
}

// countsToStarts replaces the length of each list by where it starts, if the first starts at the given place.
func countsToStarts(counts []int32, start int32) {
	for i, count := range counts {
		counts[i] = start
		start += count
	}
}

// take returns the next free place in a list.
func take(next []int32, list int32) int32 {
	at := next[list]
	next[list] = at + 1
	return at
}

// placeBothWays enters each pair of banks in each other's lists. Like the loops below, it is kept out of line
// so that its few values stay in registers.
//
//go:noinline
func placeBothWays(creditors, next, pairs []int32) {
	for i := 1; i < len(pairs); i += 2 {
		a, b := pairs[i-1], pairs[i]
		atA, atB := take(next, a), take(next, b)
		creditors[atA], creditors[atB] = b, a
	}
}

// blockBits sets the banks in a block to 4,096, whose loans fit the processor's cache at the usual degrees.
const blockBits = 12

// groupInBlocks is group for a large network, in which writing each loan straight to its place would miss the cache
// every time. It first sorts the loans by the block of banks that their borrower is in, and then sorts each block.
//
// Between the two steps a loan is a single word, so that it fits in Creditors: the lender is in the high bits, and the
// borrower's place within its block in the low ones. Blocks are smaller where the lenders need more than 20 bits.
func (d *Drawer) groupInBlocks() {
	size, creditors := d.spec.Size, d.Links.Creditors
	shift := uint(min(blockBits, 32-bits.Len(uint(size-1))))
	ends := d.marks[:(size-1)>>shift+1]
	clear(ends)
	count(ends, d.pairs, shift, d.spec.Directed)
	countsToStarts(ends, 0)
	placeInBlocks(creditors, ends, d.pairs, shift, d.spec.Directed)
	start := int32(0)
	for block, end := range ends {
		loans := d.pairs[:end-start] // the pairs have been used, so their memory is free
		copy(loans, creditors[start:end])
		next := d.Links.Offsets[1:][block<<shift : min((block+1)<<shift, size)]
		sortBlock(creditors, next, loans, start, shift)
		start = end
	}
}

// placeInBlocks writes each loan, as one word, at the next free place of its borrower's block.
//
//go:noinline
func placeInBlocks(words, next, pairs []int32, shift uint, directed bool) {
	shift &= 31
	low := int32(1)<<shift - 1
	for i := 1; i < len(pairs); i += 2 {
		a, b := pairs[i-1], pairs[i]
		if words[take(next, b>>shift)] = a<<shift | b&low; !directed {
			words[take(next, a>>shift)] = b<<shift | a&low
		}
	}
}

// sortBlock turns the words of one block into its banks' lists, which begin at start.
//
//go:noinline
func sortBlock(creditors, next, words []int32, start int32, shift uint) {
	shift &= 31
	low := int32(1)<<shift - 1
	clear(next)
	for _, word := range words {
		next[word&low]++
	}
	countsToStarts(next, start)
	for _, word := range words {
		creditors[take(next, word&low)] = int32(uint32(word) >> shift)
	}
}

// eraseRepeats drops loans to oneself and second loans between the same banks.
func (d *Drawer) eraseRepeats() {
	clear(d.marks)
	l := &d.Links
	kept, from := int32(0), int32(0)
	for bank := range int32(d.spec.Size) {
		for ; from < l.Offsets[bank+1]; from++ {
			if creditor := l.Creditors[from]; creditor != bank && d.marks[creditor] != bank+1 {
				d.marks[creditor], l.Creditors[kept] = bank+1, creditor
				kept++
			}
		}
		l.Offsets[bank+1] = kept
	}
	l.Creditors = l.Creditors[:kept]
}
