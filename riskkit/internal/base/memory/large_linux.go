package memory

import "syscall"

// adviseHugePages is only advice, so a refusal does not matter.
func adviseHugePages(bytes []byte) { _ = syscall.Madvise(bytes, syscall.MADV_HUGEPAGE) }
