//go:build unix && !linux

package display

import "golang.org/x/sys/unix"

// MakePipe creates the FIFO, as the kernel does.
func MakePipe(path string) error { return unix.Mkfifo(path, 0o600) }

// unreadBytes returns the number of bytes waiting in a FIFO, or 0 if that is unknown.
func unreadBytes(descriptor uintptr) int {
	const fionread = 0x4004667f // the request's number on macOS and the BSDs
	n, _ := unix.IoctlGetInt(int(descriptor), fionread)
	return n
}
