package memory

import "unsafe"

// Large is make([]T, n) for a slice that may take many megabytes and is soon
// filled. It asks the system for huge pages, which are cheaper to touch first
// and to find again.
func Large[T any](n int) []T {
	const hugePage = 2 << 20
	values := make([]T, n)
	var value T
	if size := n * int(unsafe.Sizeof(value)); size >= 2*hugePage {
		adviseHugePages(unsafe.Slice((*byte)(unsafe.Pointer(&values[0])), size))
	}
	return values
}
