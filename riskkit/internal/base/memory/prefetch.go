package memory

import "unsafe"

// cacheBytes is about the size of the cache that a processor core has to itself.
const cacheBytes = 1 << 20

// Cached reports whether a slice is small enough to stay in the processor's cache, so that [Prefetch] would not pay.
func Cached[T any](values []T) bool {
	var value T
	return len(values)*int(unsafe.Sizeof(value)) <= cacheBytes
}

// Prefetch asks the processor to start fetching the values at some places in a slice, and does not wait for them.
// It is only a hint: it changes nothing, and a place may be out of range. The processor drops requests when it has
// too many, so ask for about a dozen at a time. It does nothing except on amd64.
func Prefetch[T any](values []T, places []int32) {
	var value T
	prefetch(unsafe.Pointer(unsafe.SliceData(values)), unsafe.Sizeof(value), places)
}
