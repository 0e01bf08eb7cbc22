//go:build !purego

package memory

import "unsafe"

//go:noescape
func prefetch(base unsafe.Pointer, size uintptr, places []int32)
