//go:build !unix

package display

import "errors"

// MakePipe creates the FIFO, as the kernel does.
func MakePipe(string) error {
	return errors.New("notebooks need named pipes, which this system lacks; on Windows, use WSL")
}

func unreadBytes(uintptr) int { return 0 }
