package display

import (
	"syscall"
	"unsafe"
)

// Linux lets us use package syscall directly, which spares every cell the linking of golang.org/x/sys/unix.

// MakePipe creates the FIFO, as the kernel does.
func MakePipe(path string) error { return syscall.Mkfifo(path, 0o600) }

// unreadBytes returns the number of bytes waiting in a FIFO, or 0 if that is unknown. TIOCINQ is also called FIONREAD.
func unreadBytes(descriptor uintptr) int {
	var n int32
	_, _, _ = syscall.Syscall(syscall.SYS_IOCTL, descriptor, syscall.TIOCINQ, uintptr(unsafe.Pointer(&n)))
	return int(n)
}
