package memory

import "golang.org/x/sys/unix"

// adviseHugePages is only advice, so a refusal does not matter.
func adviseHugePages(bytes []byte) { _ = unix.Madvise(bytes, unix.MADV_HUGEPAGE) }
