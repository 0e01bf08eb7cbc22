//go:build unix

package display

import (
	"os"
	"runtime"

	"golang.org/x/sys/unix"
)

// MakePipe creates the FIFO, as the kernel does.
func MakePipe(path string) error { return unix.Mkfifo(path, 0o600) }

// unread returns the number of bytes waiting in a FIFO, or 0 if that is unknown.
func unread(file *os.File) (n int) {
	request := uint(0x4004667f) // FIONREAD on macOS and the BSDs
	if runtime.GOOS == "linux" {
		request = 0x541b
	}
	if conn, err := file.SyscallConn(); err == nil {
		_ = conn.Control(func(fd uintptr) { n, _ = unix.IoctlGetInt(int(fd), request) })
	}
	return n
}
